/*
 * The sampled blocks that are live, by address. Nothing here takes a lock.
 *
 *   filter   for each 4 KiB of addresses, how many samples start there; it spares most frees a
 * search buckets  hash of the address -> slot -> slot -> ...    a slot is reused, and never
 * unlinked
 */
#ifndef FITALLOC_SAMPLES_H
#define FITALLOC_SAMPLES_H

#include "preload/observe/profile/sites.h"

/* The filter repeats every 16 GiB. Only the part that covers the heap is ever touched. */
enum { SAMPLES_FILTER_SHIFT = 12, SAMPLES_FILTER_COUNT = 1 << 22 };

typedef struct {
    Site *site; /* NULL for no sample */
    size_t size;
    uint64_t weight;
} Sample;

extern HIDDEN uint16_t *samples_filter;

/* Sizes the table for a mean distance between samples. False when memory ends. */
bool samples_open(size_t mean);
/* Both also update the sample's site. When memory ends, a sample is dropped. */
void samples_put(const void *block, Sample sample);
/* To be called before the block is freed, while no other thread can have its address. */
Sample samples_take(const void *block);

INLINE uint16_t *samples_near(const void *block)
{
    return &samples_filter[((uintptr_t)block >> SAMPLES_FILTER_SHIFT) % SAMPLES_FILTER_COUNT];
}

INLINE bool samples_may_hold(const void *block)
{
    return UNLIKELY(LOAD(*samples_near(block)));
}

#endif
