#include "policies/pool/slab.h"

#include "policies/pool/tuning.h"
#include "src/heap/reclaim.h"

#include <string.h>

/* A descriptor takes about this share of its slab. */
enum { DESCRIPTOR_SHARE = 256 };

_Static_assert(sizeof(Slab) + SLAB_PAGES * MAP_PAGE / BLOCK_ALIGNMENT / 8 <=
                   DESCRIPTOR_UNITS_MAX * DESCRIPTOR_UNIT,
               "there is a list for the largest descriptor");

static size_t descriptor_units(size_t blocks)
{
    return (sizeof(Slab) + slab_words(blocks) * sizeof(uint64_t) + DESCRIPTOR_UNIT - 1) /
           DESCRIPTOR_UNIT;
}

static bool reserve_descriptors(Pool *pool, size_t bytes)
{
    return bytes <= pool->descriptors.bytes || table_reserve(&pool->descriptors, 2 * bytes);
}

bool pool_cover(Heap *heap)
{
    reserve_descriptors(pool_of(heap), heap->arena.bytes / DESCRIPTOR_SHARE);
    return page_table_cover(&pool_of(heap)->table, heap);
}

static SlabRef descriptor_take(Heap *heap, size_t units)
{
    Pool *pool = pool_of(heap);
    ASSERT(units <= DESCRIPTOR_UNITS_MAX);
    SlabRef ref = pool->unused[units];
    if (ref) {
        pool->unused[units] = slab_at(heap, ref)->links[RING_CLASS].next;
        return ref;
    }
    ref = pool->descriptors_end ? pool->descriptors_end : 1;
    if (!reserve_descriptors(pool, (ref + units) * DESCRIPTOR_UNIT))
        return 0;
    pool->descriptors_end = ref + (SlabRef)units;
    return ref;
}

static void descriptor_give(Heap *heap, SlabRef ref, size_t units)
{
    slab_at(heap, ref)->links[RING_CLASS].next = pool_of(heap)->unused[units];
    pool_of(heap)->unused[units] = ref;
}

INLINE SlabLinks *links_of(const Heap *heap, SlabRef ref, RingKind kind)
{
    return &slab_at(heap, ref)->links[kind];
}

INLINE void ring_append(const Heap *heap, SlabRef *ring, SlabRef ref, RingKind kind)
{
    SlabRef first = *ring ? *ring : ref, last = *ring ? links_of(heap, first, kind)->previous : ref;
    *links_of(heap, ref, kind) = (SlabLinks){first, last};
    links_of(heap, last, kind)->next = links_of(heap, first, kind)->previous = ref;
    *ring = first;
}

INLINE void ring_remove(const Heap *heap, SlabRef *ring, SlabRef ref, RingKind kind)
{
    SlabLinks links = *links_of(heap, ref, kind);
    links_of(heap, links.previous, kind)->next = links.next;
    links_of(heap, links.next, kind)->previous = links.previous;
    if (*ring == ref)
        *ring = links.next == ref ? 0 : links.next;
}

/* The least count of spare blocks at a level. */
INLINE size_t spare_at(const Slab *slab, unsigned level)
{
    size_t share = class_sizes[slab->class] < SPARSE_AT_HALF_FROM ? 2 : 1;
    if (level == SLAB_PARTIAL)
        return 1;
    if (level == SLAB_SPARSE)
        return slab->blocks - (slab->blocks >> share);
    if (level == SLAB_NEARLY_EMPTY)
        return slab->blocks - size_min(slab->pages - 1U, slab->blocks / 4);
    return UINT16_MAX;
}

SlabLevel slab_level_for(const Slab *slab)
{
    if (slab->spare < spare_at(slab, SLAB_SPARSE))
        return slab->spare ? SLAB_PARTIAL : SLAB_FULL;
    return slab->spare < spare_at(slab, SLAB_NEARLY_EMPTY) ? SLAB_SPARSE : SLAB_NEARLY_EMPTY;
}

void slab_set_level(Heap *heap, SlabRef ref, SlabLevel level)
{
    ASSERT(lock_is_taken(&heap->lock));
    Pool *pool = pool_of(heap);
    Slab *slab = slab_at(heap, ref);
    ClassSlabs *rings = &pool->classes[slab->class];
    SlabLevel old = slab->level;
    slab->level = level & 3;
    slab->rises_at = (uint16_t)spare_at(slab, level + 1);
    if (old == SLAB_PARTIAL) {
        ring_remove(heap, &rings->partial, ref, RING_CLASS);
    } else if (old != SLAB_FULL) {
        ring_remove(heap, &rings->sparse, ref, RING_CLASS);
        ring_remove(heap, &pool->by_age[old - SLAB_SPARSE], ref, RING_AGE);
        *(old == SLAB_SPARSE ? &pool->sparse_bytes : &heap->reclaim.cached) -= slab_bytes(slab);
    }
    if (level == SLAB_PARTIAL) {
        ring_append(heap, &rings->partial, ref, RING_CLASS);
    } else if (level != SLAB_FULL) {
        ring_append(heap, &rings->sparse, ref, RING_CLASS);
        rings->sparse = ref;
        ring_append(heap, &pool->by_age[level - SLAB_SPARSE], ref, RING_AGE);
        *(level == SLAB_SPARSE ? &pool->sparse_bytes : &heap->reclaim.cached) += slab_bytes(slab);
    }
    if (level == SLAB_NEARLY_EMPTY)
        reclaim_note_idle(heap, slab_bytes(slab));
}

static void count_slab(Heap *heap, const Slab *slab, size_t sign)
{
    ClassSlabs *counts = &pool_of(heap)->classes[slab->class];
    counts->pages += sign * slab->pages;
    counts->blocks += sign * slab->blocks;
    counts->spare += sign * slab->spare;
}

static void fill(Slab *slab)
{
    size_t size = class_sizes[slab->class], words = slab_words(slab->blocks);
    uint64_t key = page_map.key;
    /* The unused end gets a mark too, so that freeing it is not taken for freeing a block. */
    for (char *block = slab->start, *end = block + slab_bytes(slab); block < end; block += size)
        *block_mark(block) = key ^ (uintptr_t)block;
    for (size_t word = 0; word < words; word++)
        slab->bits[word] = UINT64_MAX;
    slab->bits[words - 1] >>= -slab->blocks & 63;
}

bool slab_create(Heap *heap, unsigned class, Hole hole, Granule start, size_t pages)
{
    size_t bytes = pages << MAP_PAGE_SHIFT, blocks = bytes * page_map.magics[class] >> 32;
    SlabRef ref = descriptor_take(heap, descriptor_units(blocks));
    if (!ref)
        return false;
    char *first =
        fit_carve(heap, &pool_fit, hole, start, granule_at(bytes), FOR_SMALL_BLOCKS, NULL);
    Slab *slab = slab_at(heap, ref);
    *slab = (Slab){.start = first,
                   .blocks = (uint16_t)blocks,
                   .spare = (uint16_t)blocks,
                   .class = (uint8_t) class,
                   .pages = pages & 63};
    fill(slab);
    count_slab(heap, slab, 1);
    /* It is about to be used, so it stays at this level until blocks come back to it. */
    slab_set_level(heap, ref, SLAB_PARTIAL);
    PageEntry *entries = page_table_entry(&pool_of(heap)->table, offset_of(start));
    for (size_t page = 0; page < pages; page++) {
        STORE(entries[page].grid, grid_for(first, class));
        entries[page].slab = ref;
    }
    return true;
}

void slab_retire(Heap *heap, SlabRef ref)
{
    const Slab *slab = slab_at(heap, ref);
    slab_set_level(heap, ref, SLAB_FULL);
    count_slab(heap, slab, (size_t)-1);
    descriptor_give(heap, ref, descriptor_units(slab->blocks));
}

INLINE void take_from(Slab *slab, void **end, size_t count)
{
    size_t size = class_sizes[slab->class];
    void **stop = end - count;
    char *start = slab->start;
    slab->spare = (uint16_t)(slab->spare - count);
    for (uint64_t *word = slab->bits; end != stop; word++, start += 64 * size) {
        uint64_t bits = *word;
        if (bits == UINT64_MAX && end - stop >= 64) {
            for (size_t i = 0; i < 64; i++)
                *--end = start + i * size;
            bits = 0;
        }
        for (; bits && end != stop; bits &= bits - 1)
            *--end = start + bit_lowest(bits) * size;
        *word = bits;
    }
}

size_t slabs_take(Heap *heap, unsigned class, void **end, size_t wanted)
{
    ASSERT(lock_is_taken(&heap->lock));
    ClassSlabs *rings = &pool_of(heap)->classes[class];
    size_t taken = 0, cached = heap->reclaim.cached;
    for (SlabRef ref; taken < wanted && (ref = rings->partial ? rings->partial : rings->sparse);) {
        Slab *slab = slab_at(heap, ref);
        size_t count = size_min(wanted - taken, slab->spare);
        take_from(slab, end - taken, count);
        taken += count;
        /* What is left of it is taken next, so it is no longer one to dissolve. */
        if (!slab->spare || slab->level != SLAB_PARTIAL)
            slab_set_level(heap, ref, slab->spare ? SLAB_PARTIAL : SLAB_FULL);
    }
    rings->spare -= taken;
    if (heap->reclaim.cached != cached)
        reclaim_note_use(heap, cached - heap->reclaim.cached);
    return taken;
}
