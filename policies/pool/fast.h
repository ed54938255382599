/*
 * The pool's fast paths, which take no lock and make no call. This is the one header of the pool's
 * that preload/ includes. Each function fails, and changes nothing, wherever it is in doubt.
 */
#ifndef FITALLOC_POOL_FAST_H
#define FITALLOC_POOL_FAST_H

#include "policies/pool/bin.h"
#include "policies/pool/page_map.h"
#include "policies/pool/tuning.h"

/* A thread's bins. One that is all zeros serves nothing and takes nothing. */
typedef struct {
    SlotAddress tops[CLASS_COUNT];
    size_t size_end;        /* just past the sizes that cache_allocate serves */
    const void *last_grown; /* the block that realloc last moved */
    /* A bin's first slot, and the one after its last. Another thread revokes it by changing them.
     */
    SlotAddress bottoms[CLASS_COUNT], limits[CLASS_COUNT];
} Cache;

_Static_assert(sizeof(Cache) <= sizeof local_no_cache, "the empty cache has every bin");

/* The bins that malloc and free use: this thread's, or the empty ones. */
INLINE Cache *cache_current(void)
{
    return local.cache;
}

/* The same, but also while calls are watched. */
INLINE Cache *cache_own(void)
{
    return local.own_cache;
}

/* Not for the empty cache. src/heap/scavenge.h says why it takes a block before it checks. */
INLINE void *cache_pop(Cache *cache, size_t class)
{
    SlotAddress slot = bin_pop(&cache->tops[class]);
    COMPILER_BARRIER();
    __asm__("" : "+r"(class)); /* or gcc spends an instruction on the bin's address */
    if (UNLIKELY(slot < PEEK(cache->bottoms[class]))) {
        POKE(cache->tops[class], slot + SLOT_BYTES); /* pairs with the acquire in bin_count */
        return NULL;
    }
    void *block = *(void **)slot;
    if (!block)
        __builtin_unreachable();
    *block_mark(block) = 0;
    return block;
}

INLINE void *cache_allocate(Cache *cache, size_t size)
{
    return LIKELY(size < cache->size_end) ? cache_pop(cache, class_by_size[size]) : NULL;
}

/* Class 0 needs no test, as its bin is empty. A loose block in a bin may lie anywhere. */
INLINE void *cache_allocate_aligned(Cache *cache, size_t size, size_t alignment)
{
    size_t class = class_of_aligned(size, alignment);
    SlotAddress top = cache->tops[class];
    if (UNLIKELY(top <= PEEK(cache->bottoms[class]) ||
                 (uintptr_t)LOAD(*(void **)(top - SLOT_BYTES)) & (alignment - 1)))
        return NULL;
    return cache_pop(cache, class);
}

/* Frees a block of a class, unless it may be free already or its bin is full, as class 0's is. */
INLINE bool cache_push(Cache *cache, size_t class, void *block)
{
    SlotAddress top = cache->tops[class];
    uint64_t mark = free_mark(block);
    __asm__ volatile("" : "+r"(mark)); /* computed here, it spares the assembler a padding nop */
    if (UNLIKELY(top >= PEEK(cache->limits[class]) || *block_mark(block) == mark))
        return false;
    *block_mark(block) = mark;
    bin_push(&cache->tops[class], top, block);
    return true;
}

/* Whether a block starts at an address by the page map. Its class is 0 if the map does not know. */
INLINE bool pool_lookup(const void *block, size_t *class)
{
    const PageEntry *entry;
    if (UNLIKELY(!page_map_find(block, &entry)))
        return false;
    uint32_t grid = LOAD(entry->grid);
    *class = grid_class(grid);
    return LIKELY(grid_has_block(grid, block));
}

/* What to allocate for a block that must move. One that grows in small steps gets room for more. */
INLINE size_t cache_size_to_grow(const Cache *cache, const void *block, size_t usable, size_t size)
{
    if (size < usable || usable < GROWTH_ROOM_FROM)
        return size;
    size_t room = block == cache->last_grown ? usable - usable / 4 : usable / 4;
    return size_max(size, usable + room);
}

/* Whether the program could have protected the page in which a block has its mark. */
INLINE bool block_may_be_protected(const void *block, size_t size)
{
    return UNLIKELY(size >= MAP_PAGE && (uintptr_t)block % MAP_PAGE == 0);
}

/* The size of a block that is surely live, or 0. It reads no page that is the program's alone. */
INLINE size_t pool_live_size(void *block)
{
    size_t class;
    if (!pool_lookup(block, &class) || !class || block_may_be_protected(block, class_sizes[class]))
        return 0;
    return LIKELY(!block_is_marked(block)) ? class_sizes[class] : 0;
}

/* The class of a block that is surely live, or 0. For a call that may free the block. */
INLINE size_t pool_live_class(void *block)
{
    size_t class;
    return pool_lookup(block, &class) && LIKELY(class && !block_is_marked(block)) ? class : 0;
}

#endif
