/*
 * A slab is a block of the heap, whole pages long, that is divided into blocks of one class.
 *
 *     slab          [ live | spare | in a bin | spare | live | end ]
 *     descriptor    bits:  0     1        0        1      0
 *
 * Spare blocks, those in bins and the unused end all hold a mark. The descriptor lies outside the
 * arena. Everything here needs the heap's lock.
 */
#ifndef FITALLOC_POOL_SLAB_H
#define FITALLOC_POOL_SLAB_H

#include "policies/fit.h"
#include "policies/pool/page_map.h"

/* A slab's level rises as blocks come back, and falls as they are taken. */
typedef enum {
    SLAB_FULL,         /* no block is spare; it is on no ring */
    SLAB_PARTIAL,      /* refills take from these first, oldest first */
    SLAB_SPARSE,       /* worth dissolving before the heap grows for another size */
    SLAB_NEARLY_EMPTY, /* it has fewer blocks out than pages, so it counts as idle */
} SlabLevel;

typedef struct {
    SlabRef next, previous;
} SlabLinks;

/* Each slab with spare blocks is on a ring of its class, and from SLAB_SPARSE up on one by age. */
typedef enum { RING_CLASS, RING_AGE } RingKind;

typedef struct {
    SlabLinks links[2];
    char *start;
    uint16_t blocks, spare;
    uint16_t rises_at; /* the count of spare blocks at which the level changes */
    uint8_t class;
    uint8_t pages : 6, level : 2;
    uint64_t bits[]; /* the spare blocks */
} Slab;

#define DESCRIPTOR_UNIT 16
#define DESCRIPTOR_UNITS_MAX 10

typedef struct {
    SlabRef partial, sparse; /* rings; the second has the two higher levels, newest first */
    size_t pages, blocks, spare;
} ClassSlabs;

/* See large.h. */
typedef struct {
    uint32_t count; /* of the spare blocks */
    Granule newest;
    size_t merged; /* blocks that have been merged, less those that were rounded up since */
} LargeClass;

/* The pool's part of a heap. */
typedef struct {
    Table descriptors; /* may move whenever a slab is made */
    SlabRef descriptors_end, unused[DESCRIPTOR_UNITS_MAX + 1];
    SlabRef by_age[2]; /* rings of the sparse and of the nearly empty slabs, oldest first */
    size_t sparse_bytes;
    ClassSlabs classes[SLAB_CLASSES];
    LargeClass large[CLASS_COUNT - SLAB_CLASSES];
    /* The bytes of blocks outside slabs, by their class or the least that holds them, or last. */
    size_t loose_bytes[CLASS_COUNT + 1];
    PageTable table;
} Pool;

_Static_assert(sizeof(Pool) <= sizeof(((Heap *)0)->state), "the state fits in a heap");

INLINE Hole pool_choose(Holes *holes, Granule count)
{
    return holes_find_lowest(holes, count);
}

/* Slabs and loose blocks are placed by first fit. */
static const Fit pool_fit = {.choose = pool_choose, .order = ORDER_LOWEST, .end = END_LOW};

/* Makes a slab at a place in a hole that is aligned to a page. False when memory ends. */
bool slab_create(Heap *heap, unsigned class, Hole hole, Granule start, size_t pages);
/* Takes a slab off its rings and out of the counts. Its pages and entries are left as they are. */
void slab_retire(Heap *heap, SlabRef ref);
/* Moves a slab to the rings of another level. */
void slab_set_level(Heap *heap, SlabRef ref, SlabLevel level);
/* The highest level that its count of spare blocks allows. */
SlabLevel slab_level_for(const Slab *slab);
/* Stores up to `wanted` spare blocks downwards from `end`, the lowest first. Returns how many. */
size_t slabs_take(Heap *heap, unsigned class, void **end, size_t wanted);
/* Keeps the pool's tables ahead of the heap, so that a reserve takes no faults later. */
bool pool_cover(Heap *heap);

INLINE Pool *pool_of(const Heap *heap)
{
    return (Pool *)heap->state;
}

INLINE Slab *slab_at(const Heap *heap, SlabRef ref)
{
    return (Slab *)((char *)pool_of(heap)->descriptors.at + (size_t)ref * DESCRIPTOR_UNIT);
}

INLINE size_t slab_bytes(const Slab *slab)
{
    return (size_t)slab->pages << MAP_PAGE_SHIFT;
}

/* For the start of a block, or of the unused end. */
INLINE size_t slab_block_number(const Slab *slab, const void *block)
{
    return (size_t)((const char *)block - slab->start) * page_map.magics[slab->class] >> 32;
}

INLINE bool slab_is_spare(const Slab *slab, size_t number)
{
    return bit_is_set(slab->bits[number / 64], number);
}

INLINE size_t slab_words(size_t blocks)
{
    return (blocks + 63) / 64;
}

/* The slab that holds an offset, or 0. */
INLINE SlabRef slab_find(const Heap *heap, size_t offset)
{
    const PageEntry *entry = page_table_entry(&pool_of(heap)->table, offset);
    return entry && entry_has_slab(entry) ? entry->slab : 0;
}

INLINE size_t *loose_bytes_for(const Heap *heap, size_t size)
{
    unsigned class = size % ROUND_SMALL ? 0 : class_exactly(size);
    class = class ? class : size <= CLASS_SIZE_MAX ? class_of(size) : CLASS_COUNT;
    return &pool_of(heap)->loose_bytes[class];
}

#endif
