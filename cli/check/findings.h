/* The mistakes that the guard has reported, with their frames named. */
#ifndef FITALLOC_CLI_FINDINGS_H
#define FITALLOC_CLI_FINDINGS_H

#include "cli/symbols/frames.h"

#include <stdio.h>

/* In the order in which they are shown. A second free is an access. */
typedef enum { STACK_ACCESS, STACK_FREE, STACK_ALLOCATION, STACK_KINDS } StackKind;

typedef struct {
    const char *verb; /* such as "freed"; NULL if the report has no such stack */
    uint64_t thread;
    FrameList list;
} ThreadStack;

typedef struct {
    uint64_t process;
    const char *kind; /* such as "overrun"; NULL, as is the summary, if the first line is missing */
    char *summary;
    uint64_t address, block, size; /* all 0 if their line is missing */
    ThreadStack stacks[STACK_KINDS];
    bool has_ended;
    StackKind last_stack; /* the one that frames are added to; STACK_KINDS for none */
} Finding;

/* Starts all zero. */
typedef struct {
    Finding *all;
    size_t count;
    FrameTable frames;
    /* The rest is of a command. */
    const char *const *command;
    int status; /* from waitpid */
    uint64_t programs, allocations, guarded;
    uint64_t unread; /* reports that went to the command's stderr for lack of room */
} Findings;

/* Adds the reports among a log's lines. `written` is 0 unless the log is old. False after a
 * message. */
bool findings_read(Findings *findings, FILE *log, const char *name, time_t written);
void findings_free(Findings *findings);

/* Runs `findings->command`, and fills in the rest. */
void findings_gather(Findings *findings, bool diverts_stdout);

void findings_write_text(FILE *out, const Findings *findings);
void findings_write_json(FILE *out, const Findings *findings);

static inline bool finding_is_whole(const Finding *finding)
{
    return finding->kind && finding->has_ended;
}

#endif
