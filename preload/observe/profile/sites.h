/*
 * The profile's figures for each call site: now, at the peak, and since the start. Nothing here
 * takes a lock or frees a record, so a signal handler or the child of a fork can read it all.
 */
#ifndef FITALLOC_SITES_H
#define FITALLOC_SITES_H

#include "preload/observe/sampling/stacks.h"

/* Samples as they were taken, not scaled. */
typedef struct {
    uint64_t blocks, bytes;
} Tally;

/* A figure, and what it was at the last peak. */
typedef struct {
    uint64_t now, saved;
} Gauge;

/*
 * One call stack and one band of sizes. pprof scales each line of a profile by the line's mean
 * size, which is right only if its sizes are close together.
 */
typedef struct Site {
    struct Site *next_in_bucket, *older;
    const Stack *stack;
    unsigned band;
    unsigned forks; /* how many lay between exec and the process that allocated here */
    Gauge blocks, bytes;
    Tally allocated;
    Tally shown_live, shown_allocated; /* a still copy, for the thread that writes a profile */
} Site;

/* False when memory ends. */
bool sites_open(void);
/* Finds or makes it. NULL when memory ends. */
Site *sites_find(const Stack *stack, size_t size);
/* The others follow through `older`. */
Site *sites_newest(void);

/* In the child. Its samples get sites of their own, which are newer than those it inherits. */
void sites_forked(bool begins_peak);
bool site_is_inherited(const Site *site);

/* The estimate for the whole heap, at its greatest. */
uint64_t sites_peak_bytes(void);

/* A sample of `size` bytes, which stands for `weight` bytes, has become live or has gone. */
void site_gain(Site *site, size_t size, uint64_t weight);
void site_lose(Site *site, size_t size, uint64_t weight);
void site_count_allocation(Site *site, size_t size);

Tally site_live(const Site *site);
Tally site_at_peak(const Site *site);

#endif
