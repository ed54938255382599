/*
 * Counts calls and live bytes for each thread, with no lock. The totals are sums over the threads.
 *
 * The peak needs a figure for the whole process at every moment. So a thread adds its change to a
 * shared total whenever that change passes its slack, with the highest point that it reached on
 * the way. The peak is exact for one thread, and otherwise within the slack of each.
 */
#ifndef FITALLOC_COUNTERS_H
#define FITALLOC_COUNTERS_H

#include "src/base.h"

typedef struct {
    uint64_t allocations, reallocations, frees, failures;
} Calls;

/* Starts as zeros. Its own thread writes it, and any thread reads it. */
typedef struct {
    int64_t live;           /* usable bytes allocated less those freed, so it can be negative */
    int64_t high;           /* the greatest `live` since it was shared */
    int64_t floor, ceiling; /* `live` is shared when it leaves this range */
    Calls calls;
    int64_t shared; /* the part of `live` that the shared total includes */
} Counters;

/* For the whole process. Live bytes are usable sizes, and the arena's include the mappings. */
typedef struct {
    Calls calls;
    int64_t live, peak_live;
    size_t peak_arena;
} Totals;

void counters_share(Counters *counters);
/* Takes over the counts of one call by a thread that has no record. */
void counters_absorb(Counters *counters);
void counters_note_arena(size_t bytes);

/* The totals of threads without records. Follow it with counters_add_to for each record. */
Totals counters_totals(void);
void counters_add_to(Totals *totals, const Counters *counters);

INLINE void counters_count(uint64_t *calls)
{
    POKE(*calls, *calls + 1);
}

/* Each of these two returns true if counters_share is due. */
INLINE bool counters_rise(Counters *counters, size_t bytes)
{
    int64_t live = counters->live + (int64_t)bytes;
    STORE(counters->live, live);
    if (LIKELY(live <= counters->high))
        return false;
    STORE(counters->high, live);
    return UNLIKELY(live > counters->ceiling);
}

INLINE bool counters_fall(Counters *counters, size_t bytes)
{
    int64_t live = counters->live - (int64_t)bytes;
    STORE(counters->live, live);
    return UNLIKELY(live < counters->floor);
}

INLINE void counters_change(Counters *counters, size_t old_bytes, size_t bytes)
{
    if (bytes > old_bytes ? counters_rise(counters, bytes - old_bytes)
                          : counters_fall(counters, old_bytes - bytes))
        counters_share(counters);
}

#endif
