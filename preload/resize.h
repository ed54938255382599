/* realloc's fast path. `work` is a constant, so a plain call pays for no counting or sampling. */
#ifndef FITALLOC_RESIZE_H
#define FITALLOC_RESIZE_H

#include "preload/calls.h"
#include "preload/observe/profile/samples.h"
#include "preload/observe/stats/observer.h"

#include <string.h>

typedef enum { PLAIN = 0, COUNTING = 1, SAMPLING = 2, ZEROING = 4 } Work;

/* resize_by_moving with its `work` fixed. It is out of line, so that staying saves no registers. */
typedef void *Move(void *block, size_t size, size_t class);

INLINE Cache *cache_for_work(Work work)
{
    return work ? cache_own() : cache_current();
}

/* The observer in a cache's record. The empty cache has none, but no call gets past it. */
INLINE Observer *observer_before(Cache *cache)
{
    return observer_of((Thread *)((uintptr_t)cache - sizeof(Thread)));
}

INLINE void *resize_by_moving(void *block, size_t size, size_t class, Work work)
{
    Cache *cache = cache_for_work(work);
    size_t usable = class_sizes[class], roomy = cache_size_to_grow(cache, block, usable, size);
    local_count_down();
    if (local_tick_due(work != PLAIN))
        return call_reallocate(block, size);
    void *moved = cache_allocate(cache, roomy);
    if (UNLIKELY(!moved) && !(moved = allocator_allocate(&process_allocator, roomy)))
        return call_reallocate(block, size);
    cache->last_grown = moved = memcpy(moved, block, size_min(usable, size));
    if (work & SAMPLING)
        sampler_pass(&observer_before(cache)->sampler, size);
    if (work & COUNTING)
        observer_count_block(observer_before(cache), &process_allocator, moved, usable);
    if (UNLIKELY(!cache_push(cache, class, block)))
        allocator_free(&process_allocator, block);
    return moved;
}

/* For a block, a size above 0, and a cache that is not the empty one. */
INLINE void *resize(void *block, size_t size, Work work, Move *move)
{
    Observer *observer = observer_before(cache_for_work(work));
    size_t class = pool_live_class(block), usable = class_sizes[class];
    if (UNLIKELY(!class) || (work & SAMPLING && (samples_may_hold(block) ||
                                                 sampler_stops_at(&observer->sampler, size))))
        return call_reallocate(block, size);
    /* Copying a block of the table's sizes costs less than a lock and a look at its neighbour. */
    if (UNLIKELY(usable > TABLE_SIZE_MAX) && (size > usable || size < usable - usable / 8))
        return call_reallocate(block, size);
    if (!allocator_suits(usable, size))
        return move(block, size, class);
    if (work & SAMPLING)
        sampler_pass(&observer->sampler, size);
    if (work & COUNTING)
        counters_count(&observer->counters.calls.reallocations);
    return block;
}

#endif
