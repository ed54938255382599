/* A thread's bins, and the two fast paths, which take no lock and make no call. */
#ifndef FITALLOC_POOL_CACHE_H
#define FITALLOC_POOL_CACHE_H

#include "policies/pool/capacity.h"
#include "policies/pool/owner.h"

typedef struct {
    _Alignas(CACHE_LINE) Bin bins[CLASS_COUNT];
    /* The thread's view of one region and its entries, renewed when a free misses. */
    uintptr_t base;
    size_t span;
    const SlabEntry *entries;
    uint64_t key;
    size_t size_end; /* just past the largest class; 0 in the empty cache */
    /*
     * A thread that reused the odd block from another would share that cache line with it for
     * good, so its first few go home. One that frees them in streams shares lines anyway.
     */
    uint8_t owner, wary;
} Cache;

typedef struct {
    Owner owner;
    Cache cache;
    Ballot ballots[CLASS_COUNT];
    unsigned foreign_frees;
    size_t yield_at;                   /* the resident bytes at which cache_yield next acts */
    uint16_t counts_seen[CLASS_COUNT]; /* of the bins, when it last did */
    Capacities capacities;
} PoolThread;

/* An empty cache, until this thread has one and whenever calls are watched. */
extern HIDDEN THREAD_LOCAL Cache *pool_cache;
extern HIDDEN const ThreadKind pool_thread_kind;

/* The calling thread's record, or NULL if it cannot have one. */
PoolThread *cache_enter(Heap *heap);
/* Gives an empty bin blocks, for a request of `size`. False when memory ends. */
bool cache_refill(PoolThread *thread, unsigned class, size_t size);
/* If the heap has been growing, frees what lies unused in bins and empty slabs for other sizes. */
void cache_yield(PoolThread *thread);
/* Makes room in a full bin. */
void cache_drain(PoolThread *thread, unsigned class);
/* Turns the thread's view to the region of a block in a slab. */
void cache_look_at(Cache *cache, const Heap *heap, const void *block);

INLINE void *cache_pop(Bin *bin)
{
    void *block = bin_pop(bin);
    *block_mark(block) = 0;
    return block;
}

INLINE Bin *cache_bin_of(Cache *cache, size_t class)
{
    Bin *bin = &cache->bins[class];
    /* Or gcc works the address out anew for each field. */
    __asm__("" : "+r"(bin));
    return bin;
}

/* The bin that can serve a size at once, or NULL. */
INLINE Bin *cache_bin(Cache *cache, size_t size)
{
    if (UNLIKELY(size >= cache->size_end))
        return NULL;
    Bin *bin = cache_bin_of(cache, class_of(size));
    return LIKELY(bin->count) ? bin : NULL;
}

/* The gate: the entry of a live block in a slab. NULL whenever the slow gate must decide. */
INLINE const SlabEntry *cache_entry(const Cache *cache, void *block)
{
    size_t offset = (uintptr_t)block - cache->base;
    if (UNLIKELY(offset >= cache->span))
        return NULL;
    const SlabEntry *entry = &cache->entries[offset >> POOL_SHIFT];
    if (UNLIKELY(!entry_has_block(entry, block) || block_is_marked(block, cache->key)))
        return NULL;
    return entry;
}

INLINE bool cache_is_wary_of(const Cache *cache, const SlabEntry *entry)
{
    return (entry->owner ^ cache->owner) & cache->wary;
}

/* Frees a block if nothing stands in the way. */
INLINE bool cache_push(Cache *cache, const SlabEntry *entry, void *block)
{
    Bin *bin = cache_bin_of(cache, entry->class);
    if (UNLIKELY(bin_is_full(bin) || cache_is_wary_of(cache, entry)))
        return false;
    uint64_t mark = free_mark(cache->key, block);
    bin_push(bin, block);
    *block_mark(block) = mark;
    return true;
}

#endif
