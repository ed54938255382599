/* What the C functions and the C++ operators share: the fast paths, and one way on from them. */
#ifndef FITALLOC_CALLS_H
#define FITALLOC_CALLS_H

#include "policies/pool/fast.h"
#include "policies/quick_fast.h"
#include "preload/process.h"
#include "preload/watch_fast.h"

/* Any allocation, in any state. `alignment` is 0 or a power of two. Sets errno on failure. */
void *call_serve(size_t size, size_t alignment, bool zeroed);
/* Any free, in any state, of NULL too. */
void call_release(void *block);
/* Any realloc of a block to a size above 0. Sets errno on failure. */
void *call_reallocate(void *block, size_t size);

/* The policy's own function, for a process in the plain state. NULL means: call_serve. */
INLINE void *call_policy(size_t size)
{
    if (UNLIKELY(allocator_wants_mapping(&process_allocator, size)))
        return NULL;
    return process_allocator.policy->allocate(&process_allocator.heap, size);
}

/* A block from the pool's bins, or NULL. */
INLINE void *call_cached(size_t size)
{
    return local_tick_due() ? NULL : cache_allocate(cache_current(), size);
}

INLINE void *call_cached_aligned(size_t size, size_t alignment)
{
    return local_tick_due() ? NULL : cache_allocate_aligned(cache_current(), size, alignment);
}

/* Under the other policies, and while calls are watched, the pool's cache is the empty one. */
INLINE void *call_allocate(size_t size, void *(*on_miss)(size_t), void *(*in_full)(size_t))
{
    if (local_tick_due())
        return in_full(size);
    void *block = cache_allocate(cache_current(), size);
    if (LIKELY(block))
        return block;
    if ((block = quick_allocate(&process_allocator.heap, local.lists, size)))
        return block;
    return process_state == PROCESS_PLAIN ? on_miss(size) : watch_fast.allocate(size, in_full);
}

INLINE void call_free(void *block)
{
    size_t class;
    if (UNLIKELY(!pool_lookup(block, &class)))
        call_release(block);
    else if (UNLIKELY(!cache_push(cache_current(), class, block)))
        watch_fast.release(block, class);
}

#endif
