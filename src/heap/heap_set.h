/* The heaps of one allocator, and the little that they share. Nothing here needs a heap's lock. */
#ifndef FITALLOC_HEAP_HEAP_SET_H
#define FITALLOC_HEAP_HEAP_SET_H

#include "src/heap/heap.h"

/* `first` becomes heap 0. Neither takes memory yet. */
void heap_set_open(HeapSet *set, Heap *first, const Layout *layout, HeapOptions options);
void heap_set_close(HeapSet *set);

/* The heap for the thread with this record's number. The first stands in if it cannot be opened. */
Heap *heap_set_home(HeapSet *set, unsigned thread_number);
/* The heap to try after one has refused a request, or NULL. `tried` starts as 0. */
Heap *heap_set_after(Heap *heap, uint64_t *tried);
/* The slow halves of heap_set_find and heap_set_enter. */
Heap *heap_set_search(const HeapSet *set, const void *address, size_t *offset);
Heap *heap_set_enter_slowly(Heap *heap);

/* Adds to the footprint. False if that would pass the limit. */
bool heap_set_charge(HeapSet *set, size_t bytes);
void heap_set_refund(HeapSet *set, size_t bytes);

/* Calls a function on each lock that threads share, in the order in which they are taken. */
void heap_set_each_lock(HeapSet *set, void (*visit)(Lock *lock));
/* Thaws them in the opposite order, so that no thread gets one while the next is still frozen. */
void heap_set_thaw(HeapSet *set);
/* Whether the calling thread holds any of them. */
bool heap_set_is_entered(const HeapSet *set);
/* How often they were taken while they passed between threads. */
uint64_t heap_set_shared_takes(const HeapSet *set);

/* Keeps a live block whose heap refused to take it back, until heap_set_take_deferred. */
void heap_set_defer(HeapSet *set, void *block);
/* Releases and removes the deferred blocks, unless they would be refused again. */
void heap_set_take_deferred(HeapSet *set, bool (*release)(Heap *first, void *block));

INLINE uint64_t heap_set_numbers(const HeapSet *set)
{
    return ACQUIRE(set->open); /* pairs with the release in open_heap */
}

/* The heap that holds an address, and the offset there; or NULL. */
INLINE Heap *heap_set_find(const HeapSet *set, const void *address, size_t *offset)
{
    /* The acquire pairs with the release in open_heap. */
    Heap *heap = ACQUIRE(set->heaps[LOAD(set->by_place[place_of(address)])]);
    if (LIKELY(heap && arena_offset_near(&heap->arena, address, offset)))
        return heap;
    return heap_set_search(set, address, offset);
}

/* The heap that the calling thread allocates from. */
INLINE Heap *heap_set_current(Heap *first)
{
    return local.heap ? local.heap : first;
}

/*
 * The same with its lock taken, or NULL if that is refused. Threads start on the first heap, and
 * one that keeps finding it taken moves to its home for good.
 */
INLINE Heap *heap_set_enter(Heap *first)
{
    Heap *heap = heap_set_current(first);
    return LIKELY(lock_try(&heap->lock)) ? heap : heap_set_enter_slowly(heap);
}

#define FOR_EACH_HEAP(heap, set)                                                                   \
    for (uint64_t rest_ = heap_set_numbers(set); rest_; rest_ &= rest_ - 1)                        \
        for (Heap * (heap) = (set)->heaps[bit_lowest(rest_)]; (heap); (heap) = NULL)

#endif
