/*
 * Moves blocks between the heaps and the threads' bins. These take the heaps' locks themselves.
 * A request that its own heap cannot serve goes on to the others.
 */
#ifndef FITALLOC_POOL_SUPPLY_H
#define FITALLOC_POOL_SUPPLY_H

#include "policies/pool/slab.h"

/* Stores up to `wanted` marked blocks of a slab class downwards from `end`. 0 when memory ends. */
size_t supply_small(Heap *home, unsigned class, void **end, size_t wanted);
/* One loose block with no mark. It may store the addresses of a part that is zero. */
void *supply_loose(Heap *home, size_t size, size_t alignment, Range *zeros);
/* Returns blocks to their slabs or to the index, whichever heaps they are from. It reorders them.
 */
void supply_take_back(HeapSet *set, void **blocks, size_t count);
/* Grows or shrinks a loose block in place if it can, and returns its size. */
size_t supply_resize(Heap *heap, size_t offset, size_t had, size_t size, bool may_grow);

/* The heap that holds an address, and the offset there; or NULL. */
INLINE Heap *pool_heap_of(const HeapSet *set, const void *address, size_t *offset)
{
    /* This pairs with the release in list_region. */
    Heap *heap = ACQUIRE(page_map.heaps[page_map_place(address)]);
    if (LIKELY(heap && (*offset = arena_offset(&heap->arena, address)) != ARENA_OUTSIDE))
        return heap;
    return heap_set_find(set, address, offset);
}

#endif
