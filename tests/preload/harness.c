#include "tests/preload/harness.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <regex.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_SKIPPED = 77, SECONDS_PER_CASE = 60 };

static const char subject_flag[] = "--subject";
static char program[PATH_MAX], library[PATH_MAX];
static const char *policy;
static const TestCase *current;

/* Neither of these two may allocate: the heap is what is in doubt. */
void fail_at(const char *file, int line, const char *format, ...)
{
    char detail[512], text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    int length = snprintf(text, sizeof text, "# %s:%d: %s\n", file, line, detail);
    _exit(write(STDOUT_FILENO, text, length) < 0 ? 2 : 1);
}

void skip(const char *reason)
{
    _exit(write(STDOUT_FILENO, reason, strlen(reason)) < 0 ? 2 : EXIT_SKIPPED);
}

const char *policy_asked(void)
{
    return policy;
}

bool policy_is(const char *name)
{
    return strcmp(policy, name) == 0;
}

bool matches(const char *text, const char *pattern)
{
    regex_t compiled;
    CHECK(regcomp(&compiled, pattern, REG_EXTENDED) == 0);
    bool found = regexec(&compiled, text, 0, NULL, 0) == 0;
    regfree(&compiled);
    return found;
}

/* The subject is started as PROGRAM --subject POLICY CASE. */
static void subject_begin(int argc, char **argv)
{
    if (argc != 4 || strcmp(argv[1], subject_flag) != 0)
        return;
    policy = argv[2];
    for (current = test_cases; strcmp(current->name, argv[3]) != 0;)
        current++;
    if (current->before_constructors)
        current->before_constructors();
}

__attribute__((used,
               section(".preinit_array"))) static void (*subject_entry)(int,
                                                                        char **) = subject_begin;

static int subject_main(void)
{
    Dl_info home;
    CHECK(dladdr((void *)realloc, &home));
    CHECK(strstr(home.dli_fname, policy_is("glibc") ? "libc.so" : "libfitalloc.so"));
    current->run();
    return 0;
}

/* Meson names qemu here in a cross build. */
static const char *emulator(void)
{
    return getenv("MESON_EXE_WRAPPER");
}

static bool needs_rival(void)
{
    return current->before_constructors && !(current->flags & NO_RIVAL);
}

static void subject_exec(const char *chosen)
{
    char preload[3 * PATH_MAX];
    snprintf(preload, sizeof preload, "LD_PRELOAD=%s:%s", strcmp(chosen, "glibc") ? library : "",
             needs_rival() ? RIVAL_LIBRARY : "");
    CHECK(setenv("FITALLOC_POLICY", chosen, 1) == 0);
    if (current->setting)
        CHECK(putenv((char *)current->setting) == 0);
    CHECK(setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0);
    alarm(SECONDS_PER_CASE * (emulator() || getenv("FULL_SIZE") ? 5 : 1));
    if (current->before_exec)
        current->before_exec();
    if (emulator())
        execlp(emulator(), emulator(), "-E", preload, program, subject_flag, chosen, current->name,
               NULL);
    else if (putenv(preload) == 0)
        execl(program, program, subject_flag, chosen, current->name, NULL);
    fail_at(__FILE__, __LINE__, "cannot start %s", program);
}

static void subject_run(const char *chosen, Outcome *outcome)
{
    int output = memfd_create("output", MFD_CLOEXEC);
    CHECK(output >= 0 && fcntl(output, F_SETFL, O_APPEND) == 0);
    outcome->pid = fork();
    CHECK(outcome->pid >= 0);
    if (outcome->pid == 0) {
        CHECK(dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0);
        subject_exec(chosen);
    }
    CHECK(waitpid(outcome->pid, &outcome->status, 0) == outcome->pid);
    ssize_t length = pread(output, outcome->output, sizeof outcome->output - 1, 0);
    CHECK(length >= 0);
    outcome->output[length] = '\0';
    char *emulator_remark = strstr(outcome->output, "qemu: uncaught target signal");
    if (emulator_remark)
        *emulator_remark = '\0';
    close(output);
}

void rerun_on_glibc(Outcome *outcome)
{
    subject_run("glibc", outcome);
    CHECK(outcome->status == 0);
}

static bool exited_with(int status, int code)
{
    return WIFEXITED(status) && WEXITSTATUS(status) == code;
}

static bool ended_as_expected(const Outcome *outcome)
{
    int status = outcome->status;
    bool aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
    return (current->flags & ABORTS ? aborted : exited_with(status, 0)) &&
           matches(outcome->output, current->output ? current->output : "^$");
}

/* A failed CHECK ends its process, so verify gets one of its own. */
static bool verified(const Outcome *outcome)
{
    if (!current->verify)
        return true;
    pid_t child = fork();
    if (child == 0) {
        current->verify(outcome);
        _exit(0);
    }
    int status;
    return waitpid(child, &status, 0) == child && exited_with(status, 0);
}

static void describe(Outcome *outcome)
{
    if (WIFSIGNALED(outcome->status))
        printf("# ended by signal: %s\n", strsignal(WTERMSIG(outcome->status)));
    else
        printf("# exit status %d\n", WEXITSTATUS(outcome->status));
    for (char *line = strtok(outcome->output, "\n"); line; line = strtok(NULL, "\n"))
        printf("# output: %s\n", line);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place)
{
    (void)info, (void)kind, (void)place;
    return remove(path);
}

static const char *reason_to_skip(void)
{
    if (current->flags & NOT_GLIBC && policy_is("glibc"))
        return "glibc does not promise this";
    if (current->flags & NOT_EMULATED && emulator())
        return "qemu-user has no seccomp, memory limits or memory figures of the guest's own";
    if (needs_rival() && getenv("QEMU_PAGESIZE"))
        return "with large pages, qemu-user fails the loader's open of a second preloaded library";
    return NULL;
}

static bool case_passes(int number)
{
    const char *skipped = reason_to_skip();
    Outcome outcome;
    bool passed = true;
    if (!skipped) {
        char directory[] = "/tmp/fitalloc-test.XXXXXX";
        CHECK(mkdtemp(directory) && chdir(directory) == 0);
        subject_run(policy, &outcome);
        if (exited_with(outcome.status, EXIT_SKIPPED))
            skipped = outcome.output;
        else
            passed = ended_as_expected(&outcome) && verified(&outcome);
        CHECK(nftw(directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
    }
    printf("%s %d - %s%s%s\n", passed ? "ok" : "not ok", number, current->name,
           skipped ? " # SKIP " : "", skipped ? skipped : "");
    if (!passed)
        describe(&outcome);
    return passed;
}

static void unset_settings(void)
{
    for (char **entry = environ; *entry;) {
        char name[256];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(*entry, "="), *entry);
        if (strstr(name, "FITALLOC_") == name && getenv(name) && unsetenv(name) == 0)
            entry = environ;
        else
            entry++;
    }
}

int main(int argc, char **argv)
{
    if (current)
        return subject_main();
    if (argc < 3 || argc > 4 || !realpath(argv[0], program) || !realpath(argv[1], library)) {
        fprintf(stderr, "usage: %s LIBRARY POLICY [CASE]\n", argv[0]);
        return 2;
    }
    policy = argv[2];
    setvbuf(stdout, NULL, _IOLBF, 0);
    unset_settings();
    unsetenv("MALLOC_PERTURB_"); /* Meson sets it, and glibc then touches every page */
    int count = 0, failures = 0;
    for (current = test_cases; current->name; current++)
        if (argc == 3 || strcmp(argv[3], current->name) == 0)
            failures += !case_passes(++count);
    printf("1..%d\n", count);
    return failures > 0 || count == 0;
}
