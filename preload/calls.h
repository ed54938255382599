/* What the C functions and the C++ operators share: the fast paths, and one way on from them. */
#ifndef FITALLOC_CALLS_H
#define FITALLOC_CALLS_H

#include "policies/pool/fast.h"
#include "policies/quick_fast.h"
#include "preload/detour.h"
#include "preload/process.h"

/* Any allocation that has been counted down, in any state. `alignment` is 0 or a power of two. Sets
 * errno on failure. */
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
INLINE void *call_cached_aligned(size_t size, size_t alignment)
{
    return local_count_down() ? NULL : cache_allocate_aligned(cache_current(), size, alignment);
}

/* Under the other policies the pool's cache is the empty one. */
INLINE void *call_allocate(size_t size, Allocate *on_miss, Allocate *in_full)
{
    if (local_count_down())
        return detour.allocate(size, in_full);
    void *block = cache_allocate(cache_current(), size);
    if (LIKELY(block))
        return block;
    block = quick_allocate(&process_allocator.heap, local.lists, size);
    return block ? block : on_miss(size);
}

INLINE void call_free(void *block)
{
    size_t class;
    if (UNLIKELY(!pool_lookup(block, &class)))
        call_release(block);
    else if (UNLIKELY(!cache_push(cache_current(), class, block)))
        detour.release(block, class);
}

#endif
