/*
 * Decides which memory is advised to use huge pages. They spare page faults and TLB misses, but one
 * touched byte makes a whole one resident. The decision rests on the calls alone.
 *
 * Small blocks fill their pages whatever the program does, and a large block touches its first.
 * Each page that is sure to be touched earns credit, and each that is not costs it. While a heap
 * has credit, the next huge page that it grows into is advised. While little is at stake, more is
 * trusted to be filled: a block that is lengthened, a very large one of a size that is being
 * reused, and the start of any other in a heap that frees as much as it takes.
 *
 * Only the newest stretch is advised. Pages stay huge once they are, so the advice can move on, and
 * khugepaged never fills in what was purged. Everything here but huge_trusts needs the heap's lock.
 */
#ifndef FITALLOC_HEAP_HUGE_H
#define FITALLOC_HEAP_HUGE_H

#include "src/heap/heap.h"

/* What pages are wanted for. */
typedef enum { FOR_SMALL_BLOCKS, FOR_LARGE_BLOCK, FOR_GROWING_BLOCK } Purpose;

/* Before zero pages are put to use, from the start of `pages` on, for a block of `size` bytes. */
void huge_before_fault(Heap *heap, Range pages, size_t size, Purpose purpose);
/* Stops advising huge pages. What they made resident and nobody has used becomes dirty. */
void huge_withdraw(Heap *heap);

INLINE bool huge_is_advised(const Heap *heap, Range offsets)
{
    return offsets.start < heap->huge.advised.end && heap->huge.advised.start < offsets.end;
}

/* A few large buffers are usually filled. Hundreds of them are usually sized for the worst case. */
INLINE bool huge_trusts(const HeapSet *set, size_t size)
{
    return LOAD(set->footprint) <= HUGE_TRUSTED_BYTES + HUGE_TRUSTED_BLOCKS * size;
}

#endif
