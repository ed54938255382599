/*
 * A short trace call by call, as JSON for steps.js. Each is a list with one entry for a call:
 *
 *   the calls        [kind, slot, size, id], where `id` is text, and null unless the trace has ids
 *   a policy's steps [heap size, offset, usable size, first, count, start, end, start, end, ...]
 *
 * `offset` and the usable size are of the block that the call leaves, or null and 0. Of the holes
 * in address order, `count` from the `first` on are replaced by the pairs that follow. An exec is
 * no call, but has its entry. A student's holes are the gaps between its blocks, and its steps end
 * before a fault.
 */
#ifndef FITALLOC_CLI_REPLAY_STEPS_H
#define FITALLOC_CLI_REPLAY_STEPS_H

#include "cli/replay/play/outcome.h"

typedef struct {
    FILE *out;
    char *text;
    size_t length;
    Ranges holes; /* after the call before */
} Steps;

/* `steps` must stay where it is until it is closed. */
void steps_open(Steps *steps);
/* After a call. `block` may be NULL. The holes are in address order, and are freed here. */
void steps_add(Steps *steps, size_t heap_bytes, const Range *block, Ranges holes);

/* The caller frees what these return. */
char *steps_close(Steps *steps);
char *steps_of_calls(Tape *tape, const Trace *trace);

#endif
