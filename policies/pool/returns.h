/* The way of blocks back to their heaps, and from slabs and stacks back into holes. */
#ifndef FITALLOC_POOL_RETURNS_H
#define FITALLOC_POOL_RETURNS_H

#include "src/heap/heap.h"

/* Returns marked blocks of one size, whichever heaps they are from. It reorders them. */
void returns_give(HeapSet *set, void **blocks, size_t count, size_t size);

/* These need the heap's lock. */

/* Takes in what other threads have sent, and returns its bytes. */
size_t returns_receive(Heap *heap);
/* The pool's Layout.release_cached. */
void returns_release(Heap *heap, size_t bytes);

#endif
