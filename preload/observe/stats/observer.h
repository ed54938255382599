/* What statistics and the profiler keep in each thread's record. */
#ifndef FITALLOC_OBSERVER_H
#define FITALLOC_OBSERVER_H

#include "policies/allocator.h"
#include "policies/pool/fast.h"
#include "preload/guard/guard.h"
#include "preload/observe/sampling/sampler.h"
#include "preload/observe/stats/counters.h"

/* A later thread that takes the record over carries on from the same figures. */
typedef struct {
    Sampler sampler;
    Counters counters;
} Observer;

_Static_assert(sizeof(Observer) <= sizeof(((Thread *)0)->observer), "it fits in a record");

INLINE Observer *observer_of(Thread *thread)
{
    return (Observer *)thread->observer;
}

/* As allocator_usable, but with no call for most of the pool's blocks. */
INLINE size_t observer_usable(Allocator *allocator, void *block)
{
    size_t class = pool_live_class(block);
    if (class)
        return class_sizes[class];
    return slots_hold(block) ? guard_counted_size(block) : allocator_usable(allocator, block);
}

/* Counts a call that gave a block. `replaced` is the usable size that realloc gave up, or 0. */
INLINE void observer_count_block(Observer *observer, Allocator *allocator, void *block,
                                 size_t replaced)
{
    Counters *counters = &observer->counters;
    counters_note_arena(allocator_footprint(allocator));
    counters_count(replaced ? &counters->calls.reallocations : &counters->calls.allocations);
    counters_change(counters, replaced, observer_usable(allocator, block));
}

#endif
