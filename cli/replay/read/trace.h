/* A trace that has been read, in any of the three formats. */
#ifndef FITALLOC_CLI_REPLAY_TRACE_H
#define FITALLOC_CLI_REPLAY_TRACE_H

#include "cli/replay/read/process.h"
#include "cli/replay/read/tape.h"

enum {
    TRACE_MAX_LIVE_BLOCKS = 100 * 1000 * 1000,
    TRACE_SHORT_CALLS = 1000, /* the most that a page steps through */
    /* Bucket 0 holds sizes up to 16, and each later one goes up to twice the one before. */
    SIZE_BUCKET_FIRST_LOG2 = 4,
    SIZE_BUCKETS = 64 - SIZE_BUCKET_FIRST_LOG2 + 1,
};

/* A trace has at most one warning of each kind: the first. */
typedef enum {
    WARNING_INCOMPLETE,
    WARNING_HEADER,
    WARNING_TORN_LINE,
    WARNING_NAME_IN_USE,
    WARNING_UNKNOWN_ID,
    WARNING_KINDS
} Warning;

typedef struct {
    uint64_t line;  /* 0 if it is about no one line */
    char text[256]; /* empty if there is no remark */
} Remark;

typedef struct {
    const char *format;
    uint64_t calls; /* the sum of the next three */
    uint64_t allocations, reallocations, frees;
    uint64_t failed_when_recorded; /* skipped, since the program never had the block */
    uint64_t unknown_blocks;       /* freed or resized, but allocated before the trace began */
    uint64_t threads;              /* 0 if the format does not say */
    uint64_t requests[SIZE_BUCKETS];
    double request_bytes[SIZE_BUCKETS]; /* sums that can pass 2^64 */
    Process process;                    /* all zeros unless the format is fitalloc's */
    bool shell_without_exit;            /* it ended as shells do, so there is no warning */
    bool has_ids;
    uint32_t slots;
    Remark warnings[WARNING_KINDS];
    Remark error;
} Trace;

/* Tells the format by content, and writes the calls to `tape`, which is open and empty. Returns
 * false with `error` set. `on_progress`, if any, is told now and then how many calls are read. */
bool trace_read(Trace *trace, FILE *file, Tape *tape, void (*on_progress)(uint64_t calls));

#endif
