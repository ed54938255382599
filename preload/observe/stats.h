/* FITALLOC_STATS: the figures at exit, as a summary or as JSON. */
#ifndef FITALLOC_STATS_H
#define FITALLOC_STATS_H

#include "src/base.h"

/* Live bytes are usable sizes. The arena's include the mappings. */
typedef struct {
    uint64_t allocations, reallocations, frees, failures;
    size_t live, peak_live, peak_arena;
} Counts;

/* False if the setting turns them off, or, after one line on stderr, cannot work. */
bool stats_open(const char *setting);
void stats_report(const char *policy, const Counts *counts);

#endif
