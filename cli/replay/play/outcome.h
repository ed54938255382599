/*
 * What a replay found. Each policy plays a trace on two heaps: the arena, as the library has it,
 * and the exact heap, which grows only by what a request lacks. A student's allocator has only
 * its own heap, which stands for both.
 */
#ifndef FITALLOC_CLI_REPLAY_OUTCOME_H
#define FITALLOC_CLI_REPLAY_OUTCOME_H

#include "cli/replay/play/fault.h"
#include "cli/replay/play/picture.h"
#include "cli/replay/read/siblings.h"
#include "cli/replay/read/trace.h"
#include "src/base.h"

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

/* What --header and --alignment ask of the exact policies' blocks. */
typedef struct {
    size_t header, alignment;
} Shape;

#define SHAPE_OF_LIBRARY ((Shape){0, BLOCK_ALIGNMENT})

/* What one call to a student's allocator did. */
typedef struct {
    uint32_t offset; /* of the block that it returned, or NOT_PLACED */
    uint32_t heap_bytes;
} Placement;

#define NOT_PLACED UINT32_MAX

typedef struct {
    Range *at;
    size_t count;
} Ranges;

/* One trace under one policy, or under a student's allocator. */
typedef struct {
    const char *policy; /* or the student's file */
    Shape shape;
    Footprint arena; /* with the mappings and the index */
    Footprint exact; /* its peak is the high-water mark; its parts are only for HTML */
    uint64_t index;  /* the share of the arena's peak that is the index */
    double seconds;  /* NaN if it could not be measured */
    /* Only for a student's. */
    bool is_student;
    Placement *placements; /* by the call's number, while the trace is being played */
    StudentFault fault;    /* the figures are then of the calls before it */
    Ranges at_fault;       /* only for HTML: the live blocks, in address order */
    /* Only for HTML, and both of the exact heap. */
    Picture picture;
    char *steps; /* as steps.h describes; NULL unless the trace is short */
} Outcome;

/* One trace under every policy that was asked for, and then under each student's allocator. */
typedef struct {
    const char *path;
    Trace trace;
    Siblings siblings;
    Outcome *outcomes;
    size_t count;
    char *calls; /* as steps.h describes; NULL unless the trace is short */
} Replay;

static inline bool shape_is_library(Shape shape)
{
    return !shape.header && shape.alignment == BLOCK_ALIGNMENT;
}

/* Between a student's blocks, headers cannot be told from holes. */
static inline bool outcome_knows(const Outcome *outcome, int part)
{
    return !outcome->is_student || part == PART_LIVE;
}

/* These are NaN where there is nothing to divide by. */
static inline double footprint_utilisation(const Footprint *footprint)
{
    return footprint->peak ? (double)footprint->peak_live / (double)footprint->peak : NAN;
}

/* A heap that ended at a fault has none. */
static inline double outcome_utilisation(const Outcome *outcome, const Footprint *footprint)
{
    return outcome->fault.found ? NAN : footprint_utilisation(footprint);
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
        if (!replay->outcomes[i].is_student && replay->outcomes[i].arena.failed < least->failed)
            least = &replay->outcomes[i].arena;
    return least;
}

#endif
