/*
 * Large blocks, which are cut from holes one by one. One of a class's size has an entry in the page
 * map, and so takes the fast paths. When it comes back it is not merged, but kept spare on a stack
 * for its class, and counts as idle.
 *
 *     spare_large[class] -> entry -> entry -> end       linked through the page map, newest first
 *
 * Everything here needs the heap's lock.
 */
#ifndef FITALLOC_POOL_LARGE_H
#define FITALLOC_POOL_LARGE_H

#include "policies/pool/slab.h"

/* The size to cut for a request: its class's if blocks of that size are being reused. */
size_t large_size_for(Heap *heap, size_t size, size_t alignment);
/* Records that a loose block of any size has been cut, or is about to be merged or resized. */
void loose_list(Heap *heap, size_t offset, size_t size);
void loose_unlist(Heap *heap, size_t offset, size_t size);
/* Merges a loose block of any size. It aborts unless the offset is one. */
void loose_merge(Heap *heap, size_t offset, const void *block);

/* Keeps the block of an entry spare. */
void large_keep(Heap *heap, PageEntry *entry, size_t offset, const void *block);
/* Stores up to `wanted` spare blocks downwards from `end`, the newest first. Returns how many. */
size_t large_take(Heap *heap, unsigned class, void **end, size_t wanted);
/* Merges spare blocks, the largest first, to about that many bytes. Returns how many. */
size_t large_merge_spare(Heap *heap, size_t bytes);

/* A link is the next block's granule, counted from LINK_FIRST. An entry that is not spare has 0. */
enum { LINK_END = 1, LINK_FIRST = 2 };

INLINE LargeClass *large_class(const Heap *heap, unsigned class)
{
    return &pool_of(heap)->large[class - SLAB_CLASSES];
}

/* Whether an entry describes a large block that starts at this address. */
INLINE bool entry_has_large(const PageEntry *entry, const void *block)
{
    return grid_class(entry->grid) >= SLAB_CLASSES && grid_has_block(entry->grid, block);
}

#endif
