/*
 * A short trace call by call, as JSON for steps.js. Each is a list with one entry for a call:
 *
 *   the calls        [kind, slot, size, id], where `id` is text, and null unless the trace has ids
 *   a policy's steps [heap size, offset, usable size, first, count, start, end, start, end, ...]
 *
 * `offset` and the usable size are of the block that the call leaves, or null and 0. Of the holes
 * in address order, `count` from the `first` on are replaced by the pairs that follow. An exec is
 * no call, but has its entry.
 */
#ifndef FITALLOC_CLI_REPLAY_STEPS_H
#define FITALLOC_CLI_REPLAY_STEPS_H

#include "cli/replay/read/trace.h"
#include "policies/allocator.h"

typedef struct {
    Range *at;
    size_t count, capacity;
} HoleRanges;

typedef struct {
    FILE *out;
    char *text;
    size_t length;
    HoleRanges holes; /* after the call before */
} Steps;

/* `steps` must stay where it is until it is closed. */
void steps_open(Steps *steps);
/* After a call. `block` may be NULL. */
void steps_add(Steps *steps, Allocator *allocator, void *block);

/* The caller frees what these return. */
char *steps_close(Steps *steps);
char *steps_of_calls(Tape *tape, const Trace *trace);

#endif
