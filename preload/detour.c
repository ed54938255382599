#include "preload/detour.h"

#include "preload/resize.h"

static bool is_counting, is_sampling;

/* It finishes the allocation, so that a call to it can be a jump. */
static NOINLINE void *share_and_clear(Observer *observer, void *block, size_t bytes)
{
    counters_share(&observer->counters);
    return memset(block, 0, bytes);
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
    if (is_sampling)
        sampler_pass(&observer_of(thread)->sampler, size);
    if (is_counting)
        observer_count_block(observer_of(thread), &process_allocator, block, 0);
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
    void *block = cache_allocate(cache, size);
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

/* The compiler makes a copy for each kind of work, so that none pays for the other. */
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
    static NOINLINE void *move_##name(void *block, size_t size, size_t class)                      \
    {                                                                                              \
        return resize_by_moving(block, size, class, work);                                         \
    }                                                                                              \
    static void *reallocate_##name(void *block, size_t size)                                       \
    {                                                                                              \
        return LIKELY(cache_own()->size_end) ? resize(block, size, work, move_##name)              \
                                             : call_reallocate(block, size);                       \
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
