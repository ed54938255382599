/*
 * What a replay found. Each policy plays a trace on two heaps: the arena, as the library has it,
 * and the exact heap, which grows only by what a request lacks.
 */
#ifndef FITALLOC_CLI_REPLAY_OUTCOME_H
#define FITALLOC_CLI_REPLAY_OUTCOME_H

#include "cli/replay/play/picture.h"
#include "cli/replay/read/siblings.h"
#include "cli/replay/read/trace.h"

#include <math.h>

typedef enum { PART_LIVE, PART_ROUNDING, PART_OVERHEAD, PART_CACHED, PART_HOLES, PARTS } Part;

/* One policy on one of the two heaps. */
typedef struct {
    uint64_t failed;
    uint64_t peak_live, peak_live_call;
    /* The peak: of the calls that leave the heap largest, the first with the most live bytes. */
    uint64_t peak, peak_call;
    uint64_t parts[PARTS];          /* at the peak, which they add up to */
    uint64_t end_blocks, end_bytes; /* still live after the last call */
    uint64_t allocated;             /* by all the requests that were served */
    double size_sum;                /* the heap's size after each call, added up */
} Footprint;

/* One trace under one policy. */
typedef struct {
    const char *policy;
    Footprint arena; /* with the mappings and the index */
    Footprint exact; /* its peak is the high-water mark; its parts are only for HTML */
    uint64_t index;  /* the share of the arena's peak that is the index */
    double seconds;
    /* Only for HTML, and both of the exact heap. */
    Picture picture;
    char *steps; /* as steps.h describes; NULL unless the trace is short */
} Outcome;

/* One trace under every policy that was asked for. */
typedef struct {
    const char *path;
    Trace trace;
    Siblings siblings;
    Outcome *outcomes;
    size_t count;
    char *calls; /* as steps.h describes; NULL unless the trace is short */
} Replay;

/* Both are NaN where there is nothing to divide by. */
static inline double footprint_utilisation(const Footprint *footprint)
{
    return footprint->peak ? (double)footprint->peak_live / (double)footprint->peak : NAN;
}

static inline double outcome_seconds_per_call(const Outcome *outcome, uint64_t calls)
{
    return calls ? outcome->seconds / (double)calls : NAN;
}

/* Policies differ in what is live only where they fail, so this speaks for the trace itself. */
static inline const Footprint *replay_least_failed(const Replay *replay)
{
    const Footprint *least = &replay->outcomes[0].arena;
    for (size_t i = 1; i < replay->count; i++)
        if (replay->outcomes[i].arena.failed < least->failed)
            least = &replay->outcomes[i].arena;
    return least;
}

#endif
