/*
 * Keeps the states of a heap's pages in step with its blocks, and tells the kernel which pages are
 * about to be used. Everything here needs the heap's lock.
 */
#ifndef FITALLOC_HEAP_RESIDENCY_H
#define FITALLOC_HEAP_RESIDENCY_H

#include "src/heap/heap.h"

/*
 * Puts the pages under a range of offsets into a state of use, and stores in `zeros` the longest
 * part of the range that is known to be zero. False if unmapped pages there could not be had again.
 */
bool residency_use(Heap *heap, Range range, PageState state, Range *zeros);
/* `freed` has become part of `hole`. Makes dirty the pages that this has left with no block. */
void residency_release(Heap *heap, Hole hole, Hole freed);
/* Before pages are purged or unmapped, so that the kernel does not fill them in again. */
void residency_forget(Heap *heap, Range pages);
/* Stops advising huge pages. What they made resident and nobody has used becomes dirty. */
void residency_withdraw_advice(Heap *heap);
/*
 * After residency_use has failed in a hole: finds unmapped pages there that another mapping now
 * occupies, and marks them as in use. The caller makes a block of them, which is never freed.
 */
Range residency_find_lost(Heap *heap, Hole hole);

#endif
