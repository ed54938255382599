/* The slow paths of a thread's bins. A thread that has no record goes straight to a heap. */
#ifndef FITALLOC_POOL_CACHE_H
#define FITALLOC_POOL_CACHE_H

#include "policies/pool/capacity.h"

extern HIDDEN const ThreadKind pool_thread_kind;

/* The heap that the calling thread allocates from. */
Heap *cache_home(HeapSet *set);
/* A free block of a class, after the fast path has failed. NULL as supply_batch returns 0. */
void *cache_refill(HeapSet *set, unsigned class);
/* Frees a live block of a class, after the fast path has failed. */
void cache_overflow(HeapSet *set, unsigned class, void *block);

/* The blocks in any thread's bin, oldest first. Without the record's lock, only the count holds. */
INLINE size_t cache_blocks(const Thread *thread, unsigned class, void ***first)
{
    const PoolCache *cache = pool_cache_of(thread);
    const BinHistory *history = &cache->history[class];
    SlotAddress slot = history->slots + history->taken * SLOT_BYTES;
    *first = (void **)slot;
    return size_min(bin_count(&cache->bins.tops[class], slot), history->reserved);
}

#endif
