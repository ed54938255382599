/* Keeps the states of a heap's pages in step with its blocks. Both calls need the heap's lock. */
#ifndef FITALLOC_HEAP_RESIDENCY_H
#define FITALLOC_HEAP_RESIDENCY_H

#include "src/heap/huge.h"

/* Puts the pages under a range of offsets to use. Returns its longest part that is known zero. */
Range residency_use(Heap *heap, Range range, Purpose purpose);
/* `freed` has become part of `hole`. Makes dirty the pages that this has left with no block. */
void residency_release(Heap *heap, Hole hole, Hole freed);

#endif
