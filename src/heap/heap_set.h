/* The heaps of one allocator, and the little that they share. Nothing here needs a heap's lock. */
#ifndef FITALLOC_HEAP_HEAP_SET_H
#define FITALLOC_HEAP_HEAP_SET_H

#include "src/heap/heap.h"

/* `first` becomes heap 0. Neither takes memory yet. */
void heap_set_open(HeapSet *set, Heap *first, const Layout *layout, HeapOptions options);
void heap_set_close(HeapSet *set);

/* Opens the heap of that number, unless it exists. The first heap stands in if that fails. */
Heap *heap_set_heap(HeapSet *set, unsigned number);
/* The heap that the thread with this record's number allocates from. */
Heap *heap_set_home(HeapSet *set, unsigned thread_number);
/* The heap that holds an address, and the offset there; or NULL. */
Heap *heap_set_find(const HeapSet *set, const void *address, size_t *offset);

/* Adds to the footprint. False if that would pass the limit. */
bool heap_set_charge(HeapSet *set, size_t bytes);
void heap_set_refund(HeapSet *set, size_t bytes);

/* Freezes every lock for a fork, in the order in which they are taken. */
void heap_set_freeze(HeapSet *set);
void heap_set_thaw(HeapSet *set);

/* Keeps a live block whose heap refused to take it back, until heap_set_take_deferred. */
void heap_set_defer(HeapSet *set, void *block);
/* Releases and removes the deferred blocks, unless a fork is still under way. */
void heap_set_take_deferred(HeapSet *set, bool (*release)(Heap *first, void *block));

INLINE uint64_t heap_set_numbers(const HeapSet *set)
{
    return ACQUIRE(set->open); /* pairs with the release in heap_set_heap */
}

#define FOR_EACH_HEAP(heap, set)                                                                   \
    for (uint64_t rest_ = heap_set_numbers(set); rest_; rest_ &= rest_ - 1)                        \
        for (Heap * (heap) = (set)->heaps[bit_lowest(rest_)]; (heap); (heap) = NULL)

#endif
