/* Decides when a heap's free pages go back to the system. Everything here needs its lock. */
#ifndef FITALLOC_SWEEP_H
#define FITALLOC_SWEEP_H

#include "src/heap/heap.h"

/* Once an interval: gives back what has been free since the one before. */
void sweep_aged(Heap *heap);
/* Gives back every free page now. True if there was any. */
bool sweep_all(Heap *heap);
/* After the heap has taken memory: keeps free pages from adding to a new peak. */
void sweep_at_peak(Heap *heap);

Range sweep_use_slowly(Heap *heap, Range range);

/* Marks a range as handed out. Returns the offsets of a part that is known to be zero. */
INLINE Range sweep_use(Heap *heap, size_t offset, size_t bytes)
{
    if (LIKELY(pages_in_use(&heap->pages, offset, bytes)))
        return (Range){offset, offset};
    return sweep_use_slowly(heap, (Range){offset, offset + bytes});
}

#endif
