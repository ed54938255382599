/* The quick policy's fast paths, which take no lock. Each fails wherever it is in doubt. */
#ifndef FITALLOC_POLICIES_QUICK_FAST_H
#define FITALLOC_POLICIES_QUICK_FAST_H

#include "policies/quick.h"
#include "src/heap/heap_set.h"

/* Blocks of up to this many 16-byte granules have a list. */
#define QUICK_SIZES 32

/* What follows a thread's record under quick, by granules. The blocks are of the thread's heap. */
typedef struct {
    QuickList lists[QUICK_SIZES + 1];
    size_t capacities[QUICK_SIZES + 1];
    const Heap *heap; /* the thread's, whenever local.lists points here */
    size_t shed;      /* bytes that the thread has merged, less those that it has cut since */
} QuickCache;

INLINE QuickCache *quick_cache_of(const Thread *thread)
{
    return thread_cache(thread);
}

/* List 0 is always empty, so a size of 0 fails. */
INLINE void *quick_allocate(const Heap *heap, QuickCache *cache, size_t size)
{
    if (UNLIKELY(!cache || size > QUICK_SIZES * BLOCK_ALIGNMENT))
        return NULL;
    size_t count = (size + BLOCK_ALIGNMENT - 1) >> BLOCK_SHIFT;
    return quick_take(&cache->lists[count], heap->key);
}

INLINE size_t quick_length(const QuickCache *cache, size_t count)
{
    ptrdiff_t length = (ptrdiff_t)cache->capacities[count] - cache->lists[count].room;
    return length > 0 ? (size_t)length : 0;
}

/* Takes one block's room on a list, if there is any. */
INLINE bool quick_claim_room(QuickList *list)
{
    if (LIKELY(--list->room >= 0))
        return true;
    COMPILER_BARRIER();
    list->room++;
    return false;
}

/* This is heap_peek_block, cut down for small blocks. A live block's own bits do not change. */
INLINE bool quick_free(QuickCache *cache, void *block)
{
    if (UNLIKELY(!cache))
        return false;
    const Heap *heap = cache->heap;
    size_t offset;
    if (UNLIKELY(!arena_offset_near(&heap->arena, block, &offset) || offset % BLOCK_ALIGNMENT))
        return false;
    size_t start = offset >> BLOCK_SHIFT;
    /* This pairs with the release in replace_shared, in table.c. */
    const Leaf *leaf = (const Leaf *)PEEK(heap->holes.leaves.at) + (start >> LEAF_SHIFT);
    uint64_t starts = LOAD(leaf->starts) >> start % LEAF_GRANULES;
    uint64_t holes = LOAD(leaf->holes) >> start % LEAF_GRANULES;
    /* Every hole is also a start. */
    if (UNLIKELY(!((starts ^ holes) & 1)))
        return false;
    uint64_t later = starts & ~(uint64_t)1;
    size_t count = LIKELY(later) ? bit_lowest(later) : LOAD(leaf->after) - start;
    if (UNLIKELY(count > QUICK_SIZES || quick_is_listed(block, heap->key)))
        return false;
    /* A leaf that has just been moved reads as zeros, and list 0 never has room. */
    QuickList *list = &cache->lists[count];
    uint64_t key = heap->key;
    if (UNLIKELY(!quick_claim_room(list)))
        return false;
    quick_put(list, block, key);
    return true;
}

#endif
