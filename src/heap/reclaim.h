/* When memory goes back to the system. reclaim.c has the rules. */
#ifndef FITALLOC_HEAP_RECLAIM_H
#define FITALLOC_HEAP_RECLAIM_H

#include "src/heap/heap.h"

/* These need the heap's lock. */

/* That many bytes became idle. If that passes the budget, the calling thread is overdrawn. */
void reclaim_note_idle(Heap *heap, size_t bytes);
/* That many resident bytes were put to use. */
void reclaim_note_use(Heap *heap, size_t bytes);
/* The same for bytes that were not all resident. `refaulted` of them had been purged. */
void reclaim_note_fault(Heap *heap, size_t bytes, size_t refaulted);
/* The most idle bytes that the heap may keep. */
size_t reclaim_budget(const Heap *heap);

INLINE size_t reclaim_idle(const Heap *heap)
{
    return heap->pages.bytes[PAGE_DIRTY] + heap->reclaim.cached;
}

/* The caller of these holds no heap's lock. */

/* Gives back what the calling thread is overdrawn by. */
void reclaim_overdraft(HeapSet *set);
/* Ends an interval; `after_pause` if none ended for a while. True if any bytes fall due. */
bool reclaim_age(Heap *heap, bool after_pause);
/* Takes one step on the bytes that are due, unless the heap is busy. False if there are none. */
bool reclaim_due(Heap *heap);
/* Whether a trim could give back more than a negligible amount. It is a guess, and takes no lock.
 */
bool reclaim_is_worth_a_trim(const Heap *heap);
/* Gives back every free page now. True if there was any. */
bool reclaim_all(Heap *heap);

#endif
