/* The quick policy's fast paths, which take no lock. Each fails wherever it is in doubt. */
#ifndef FITALLOC_POLICIES_QUICK_FAST_H
#define FITALLOC_POLICIES_QUICK_FAST_H

#include "policies/quick.h"
#include "src/heap/heap.h"

/* What follows a thread's record under quick. Both are indexed by granules. */
typedef struct {
    QuickList lists[QUICK_SIZES + 1];
    size_t capacities[QUICK_SIZES + 1];
} QuickCache;

INLINE QuickCache *quick_cache_of(const Thread *thread)
{
    return thread_cache(thread);
}

/* List 0 is always empty, so a size of 0 fails. */
INLINE void *quick_allocate(const Heap *heap, size_t size)
{
    Thread *thread = local.thread;
    if (UNLIKELY(size > QUICK_SIZES * BLOCK_ALIGNMENT || !thread))
        return NULL;
    size_t count = (size + BLOCK_ALIGNMENT - 1) >> BLOCK_SHIFT;
    return quick_take(&quick_cache_of(thread)->lists[count], heap->key);
}

/* The granules of a block that is small enough for a list and surely live, or 0. */
INLINE size_t quick_live_count(const Heap *heap, const void *block)
{
    size_t offset;
    if (UNLIKELY(!arena_offset_near(&heap->arena, block, &offset)))
        return 0;
    size_t count = heap_peek_block(heap, offset);
    return LIKELY(count - 1 < QUICK_SIZES && !quick_is_listed(block, heap->key)) ? count : 0;
}

INLINE bool quick_free(const Heap *heap, void *block)
{
    size_t count = quick_live_count(heap, block);
    Thread *thread = local.thread;
    if (UNLIKELY(!count || !thread))
        return false;
    QuickCache *cache = quick_cache_of(thread);
    if (UNLIKELY(cache->lists[count].count >= cache->capacities[count]))
        return false;
    quick_put(&cache->lists[count], block, heap->key);
    return true;
}

#endif
