/* FITALLOC_STATS: gathers the figures, and writes them as a summary or as JSON. */
#ifndef FITALLOC_STATS_H
#define FITALLOC_STATS_H

#include "policies/allocator.h"
#include "preload/include/fitalloc.h"
#include "preload/observe/output.h"

/* False if the setting turns them off, or, after one line on stderr, cannot work. */
bool stats_open(const char *setting);

/* None of these takes a lock. */
struct fitalloc_stats stats_gather(Allocator *allocator);
void stats_write(Allocator *allocator, OutputTime time);

#endif
