/* What a replay found, as the table, the JSON and the page show it. */
#ifndef FITALLOC_CLI_REPLAY_OUTCOME_H
#define FITALLOC_CLI_REPLAY_OUTCOME_H

#include "cli/replay/picture.h"
#include "cli/replay/trace.h"

#include <math.h>

/* What the arena holds at its peak. The parts add up to `peak_arena`. */
typedef enum { PART_LIVE, PART_ROUNDING, PART_OVERHEAD, PART_CACHED, PART_HOLES, PARTS } Part;

/* One trace under one policy. */
typedef struct {
    const char *policy;
    uint64_t failed;
    uint64_t peak_live, peak_arena;
    /* The peak: of the calls that leave the arena largest, the first with the most live bytes. */
    uint64_t peak_call;
    uint64_t parts[PARTS];
    uint64_t index;  /* the share of `peak_arena` that lies outside the arena and the mappings */
    uint64_t extent; /* the highest end of any block, as an offset in the arena */
    double seconds;
    Picture picture; /* only for the page */
} Outcome;

/* One trace under every policy that was asked for. */
typedef struct {
    const char *path;
    Trace trace;
    Outcome *outcomes;
    size_t count;
} Replay;

/* Both are NaN where there is nothing to divide by. */
static inline double outcome_utilisation(const Outcome *outcome)
{
    return outcome->peak_arena ? (double)outcome->peak_live / (double)outcome->peak_arena : NAN;
}

static inline double outcome_seconds_per_call(const Outcome *outcome, uint64_t calls)
{
    return calls ? outcome->seconds / (double)calls : NAN;
}

#endif
