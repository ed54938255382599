#include "preload/detour.h"

#include "preload/calls.h"
#include "preload/observe/profile/samples.h"
#include "preload/observe/stats/observer.h"

#include <string.h>

typedef enum { COUNTING = 1, SAMPLING = 2, ZEROING = 4 } Work;

static bool is_counting, is_sampling;

/* The observer in a cache's record. The empty cache has none, but no call gets past it. */
INLINE Observer *observer_before(Cache *cache)
{
    return observer_of((Thread *)((uintptr_t)cache - sizeof(Thread)));
}

/* It finishes the allocation, so that a call to it can be a jump. */
static NOINLINE void *share_and_clear(Observer *observer, void *block, size_t bytes)
{
    counters_share(&observer->counters);
    return memset(block, 0, bytes);
}

/* For a block that was not sampled. `replaced` is the usable size that realloc gave up, or 0. */
INLINE void note_served(Observer *observer, void *block, size_t size, size_t replaced)
{
    if (is_sampling)
        sampler_pass(&observer->sampler, size);
    if (is_counting)
        observer_count_block(observer, &process_allocator, block, replaced);
}

/* What no bin of the pool's can serve, and every request under the other policies. */
static NOINLINE void *allocate_by_policy(size_t size, Allocate *in_full)
{
    if (local_tick_due(true))
        return in_full(size);
    Thread *thread = local.thread;
    if (UNLIKELY(!thread) || (is_sampling && sampler_stops_at(&observer_of(thread)->sampler, size)))
        return in_full(size);
    void *block = call_policy(size);
    if (UNLIKELY(!block))
        return in_full(size);
    note_served(observer_of(thread), block, size, 0);
    return block;
}

INLINE void *allocate_on_miss(size_t size, Allocate *in_full, Work work)
{
    return work & ZEROING ? in_full(size) : allocate_by_policy(size, in_full);
}

INLINE void *allocate(size_t size, Allocate *in_full, Work work)
{
    Cache *cache = cache_own();
    Observer *observer = observer_before(cache);
    if (local_tick_due(true) || UNLIKELY(size >= cache->size_end) ||
        (work & SAMPLING && sampler_stops_at(&observer->sampler, size)))
        return allocate_on_miss(size, in_full, work);
    size_t class = class_by_size[size];
    void *block = cache_pop(cache, class);
    if (UNLIKELY(!block))
        return allocate_on_miss(size, in_full, work);
    if (work & SAMPLING)
        sampler_pass(&observer->sampler, size);
    if (work & COUNTING) {
        counters_count(&observer->counters.calls.allocations);
        if (counters_rise(&observer->counters, class_sizes[class]))
            return share_and_clear(observer, block, work & ZEROING ? size : 0);
    }
    return work & ZEROING ? memset(block, 0, size) : block;
}

INLINE void release(void *block, size_t class, Work work)
{
    Cache *cache = cache_own();
    if ((work & SAMPLING && samples_may_hold(block)) ||
        UNLIKELY(!cache_push(cache, class, block))) {
        call_release(block);
    } else if (work & COUNTING) {
        Counters *counters = &observer_before(cache)->counters;
        counters_count(&counters->calls.frees);
        if (counters_fall(counters, class_sizes[class]))
            counters_share(counters);
    }
}

static NOINLINE void *move_small(void *block, size_t size, size_t class)
{
    Cache *cache = cache_own();
    size_t usable = class_sizes[class], roomy = cache_size_to_grow(cache, block, usable, size);
    local_count_down();
    void *moved = cache_allocate(cache, roomy);
    if (UNLIKELY(!moved) && !(moved = allocator_allocate(&process_allocator, roomy)))
        return call_reallocate(block, size);
    cache->last_grown = memcpy(moved, block, size_min(usable, size));
    note_served(observer_before(cache), moved, size, usable);
    if (UNLIKELY(!cache_push(cache, class, block)))
        allocator_free(&process_allocator, block);
    return moved;
}

INLINE void *reallocate(void *block, size_t size, Work work)
{
    Cache *cache = cache_own();
    Observer *observer = observer_before(cache);
    size_t class = pool_live_class(block);
    if (UNLIKELY(!class || !cache->size_end) ||
        (work & SAMPLING &&
         (samples_may_hold(block) || sampler_stops_at(&observer->sampler, size))))
        return call_reallocate(block, size);
    if (!call_class_suits(class, size))
        return class < SLAB_CLASSES && !local_tick_due(true) ? move_small(block, size, class)
                                                             : call_reallocate(block, size);
    if (work & SAMPLING)
        sampler_pass(&observer->sampler, size);
    if (work & COUNTING)
        counters_count(&observer->counters.calls.reallocations);
    return block;
}

/* Each kind of work gets its own copy, so that none pays for the other. */
#define COPY_FOR(name, work)                                                                       \
    static void *allocate_##name(size_t size, Allocate *in_full)                                   \
    {                                                                                              \
        return allocate(size, in_full, work);                                                      \
    }                                                                                              \
    static void *zeroed_##name(size_t size, Allocate *in_full)                                     \
    {                                                                                              \
        return allocate(size, in_full, (work) | ZEROING);                                          \
    }                                                                                              \
    static void release_##name(void *block, size_t class)                                          \
    {                                                                                              \
        release(block, class, work);                                                               \
    }                                                                                              \
    static void *reallocate_##name(void *block, size_t size)                                       \
    {                                                                                              \
        return reallocate(block, size, work);                                                      \
    }

COPY_FOR(counted, COUNTING)
COPY_FOR(sampled, SAMPLING)
COPY_FOR(both, COUNTING | SAMPLING)

static void *allocate_in_full(size_t size, Allocate *in_full)
{
    return in_full(size);
}

static void release_in_full(void *block, size_t class)
{
    (void)class;
    call_release(block);
}

Detour detour = {allocate_in_full, allocate_in_full, release_in_full, call_reallocate};

void detour_watch(const Policy *policy, bool counting, bool sampling)
{
    is_counting = counting;
    is_sampling = sampling;
    if (policy != &policy_pool)
        detour.allocate = allocate_by_policy;
    else if (counting && sampling)
        detour = (Detour){allocate_both, zeroed_both, release_both, reallocate_both};
    else if (counting)
        detour = (Detour){allocate_counted, zeroed_counted, release_counted, reallocate_counted};
    else
        detour = (Detour){allocate_sampled, zeroed_sampled, release_sampled, reallocate_sampled};
}
