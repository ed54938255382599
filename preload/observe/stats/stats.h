/* FITALLOC_STATS: gathers the figures, and writes them as a summary or as JSON. */
#ifndef FITALLOC_STATS_H
#define FITALLOC_STATS_H

#include "policies/allocator.h"
#include "policies/pool/fast.h"
#include "preload/include/fitalloc.h"
#include "preload/observe/output/output.h"

/* False if the setting turns them off, or, after one line on stderr, cannot work. */
bool stats_open(const char *setting);

typedef struct {
    struct fitalloc_stats all;
    size_t class_count;
    ClassUsage classes[CLASS_COUNT];
} Stats;

/* None of these takes a lock. */
void stats_gather(Allocator *allocator, Stats *stats);
struct fitalloc_class_stats stats_of_class(const ClassUsage *usage);
void stats_write(Allocator *allocator, OutputTime time);

#endif
