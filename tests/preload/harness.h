/*
 * Black-box tests of the preloaded library. A topic is one program with one table of cases:
 *
 *     PROGRAM LIBRARY POLICY [CASE]
 *
 * runs each case in a process of its own (the subject), in an empty directory, and reports in
 * TAP. The policy "glibc" preloads nothing, which shows that the cases ask for what glibc does.
 */
#ifndef TESTS_PRELOAD_HARNESS_H
#define TESTS_PRELOAD_HARNESS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    pid_t pid;
    int status;
    char output[8192]; /* stdout and stderr */
} Outcome;

enum {
    ABORTS = 1,       /* the subject must die of SIGABRT, and not exit with 0 */
    NOT_GLIBC = 2,    /* fitalloc promises more than glibc here */
    NOT_EMULATED = 4, /* needs seccomp, memory limits, or the figures in /proc */
    NO_RIVAL = 8      /* lets fitalloc's constructor run before .preinit_array: see rival.c */
};

typedef struct {
    const char *name;
    void (*run)(void); /* in the subject, as its main */
    unsigned flags;
    const char *output;                /* extended regular expression; NULL: no output */
    const char *setting;               /* NAME=VALUE for the subject's environment */
    void (*before_exec)(void);         /* in the subject, before it is loaded */
    void (*before_constructors)(void); /* in the subject, from .preinit_array */
    void (*verify)(const Outcome *);   /* outside the subject, after it has ended */
} TestCase;

/* Each topic defines this, ended by a row of zeros. */
extern const TestCase test_cases[];

#define CASE(function) .name = #function, .run = function
/* A case that is named for its setting. */
#define WITH(text, function) .name = #text, .run = (function), .setting = (text)
/* The output for a bad setting: one line that names the variable. */
#define COMPLAINT(variable) "^fitalloc: [^\n]*" variable "[^\n]*\n$"

#define CHECK(condition) ((condition) ? (void)0 : fail_at(__FILE__, __LINE__, "%s", #condition))
#define CHECK_SIZE(left, relation, right)                                                          \
    do {                                                                                           \
        size_t left_ = (left), right_ = (right);                                                   \
        if (!(left_ relation right_))                                                              \
            fail_at(__FILE__, __LINE__, "%s: %zu is not %s %zu", #left, left_, #relation, right_); \
    } while (0)

__attribute__((noreturn, format(printf, 3, 4))) void fail_at(const char *file, int line,
                                                             const char *format, ...);
__attribute__((noreturn)) void skip(const char *reason);

const char *policy_asked(void);
bool policy_is(const char *name);
bool matches(const char *text, const char *pattern);

/* For a verify function: the same case once more, with nothing preloaded. */
void rerun_on_glibc(Outcome *outcome);

#ifdef __cplusplus
}
#endif

#endif
