/*
 * Finds room in the heaps for the threads' requests. These take the heaps' locks themselves.
 * A request that its own heap cannot serve goes on to the others.
 */
#ifndef FITALLOC_POOL_SUPPLY_H
#define FITALLOC_POOL_SUPPLY_H

#include "src/heap/heap.h"

/*
 * Stores up to `wanted` marked blocks of a class downwards from `end`, and returns how many. That
 * is 0 when memory ends, or for a large class when the heap has none spare.
 */
size_t supply_batch(Heap *home, unsigned class, void **end, size_t wanted);
/* One new loose block with no mark. It may store the addresses of a part that is zero. */
void *supply_loose(Heap *home, size_t size, size_t alignment, Range *zeros);
/* Grows or shrinks a loose block in place if it can, and returns its size. */
size_t supply_resize(Heap *heap, size_t offset, size_t had, size_t size, bool may_grow);

#endif
