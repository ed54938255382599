/* Slabs, and the flat table that leads from an address to its slab in one load. */
#ifndef FITALLOC_POOL_SLAB_H
#define FITALLOC_POOL_SLAB_H

#include "policies/first.h"
#include "policies/pool/classes.h"

#define SLAB_WORDS_MAX (SLAB_BYTES_MIN / BLOCK_ALIGNMENT / 64)

typedef struct Owner Owner;
typedef struct Slab Slab;

/*
 * Kept outside the arena, and guarded by its owner's lock. Blocks are carved in order, as they
 * are first needed, so that untouched pages stay so.
 *
 *   blocks = live + in bins + in the mail + spare
 *   spare  = bits set + (blocks - carved)
 */
struct Slab {
    Slab *next, *previous;
    char *start;
    Owner *owner;
    uint16_t blocks, spare, carved;
    uint8_t class, granules;
    uint64_t bits[]; /* the carved blocks that have come back */
};

/* One for each granule; all that a free needs. `limit` is 0 where there is no slab. */
typedef struct {
    uint32_t bias;  /* the slab's start times its class's magic */
    uint32_t limit; /* may lag behind the slab's `carved`, and then a free goes the slow way */
    uint8_t class;
    uint8_t owner;      /* the low bits of its number */
    uint16_t slab_high; /* the descriptor's address, in cache lines */
    uint32_t slab_low;
} SlabEntry;

_Static_assert(sizeof(SlabEntry) == 16, "an entry is found by a shift, and four share a line");

/* The pool's part of a heap. The heap's lock guards it, but entries are read without. */
typedef struct {
    Table entries;
    size_t covered; /* the offsets that have an entry */
    Retired retired;
    char *chunk, *chunk_next; /* where descriptors come from; a chunk links to the one before */
    Slab *unused[4];          /* descriptors, by their cache lines */
    size_t descriptor_bytes;
    size_t tidied_at; /* a hint: the resident bytes when every empty slab last went back */
    Owner *donors[CLASS_COUNT]; /* a hint: an idle owner with spare blocks */
} Slabs;

_Static_assert(sizeof(Slabs) <= sizeof(((Heap *)0)->state), "the state fits in a heap");

/* Slabs and large blocks are both whole granules, placed by first fit. */
static const Fit pool_fit = {.choose = first_choose, .order = FIRST_ORDER, .shift = POOL_SHIFT};

INLINE Slabs *slabs_of(const Heap *heap)
{
    return (Slabs *)heap->state;
}

/* Both take the heap's lock. */
Slab *slab_create(Heap *heap, unsigned class, size_t granules, Owner *owner, uint32_t owner_number);
void slab_destroy(Heap *heap, Slab *slab);
void slabs_close(Heap *heap);

/* Stores up to `wanted` spare blocks downwards from `end`, the lowest first. Returns how many. */
size_t slab_take(Heap *heap, Slab *slab, void **end, size_t wanted);
/* Brings the limit in a slab's entries up to date. */
void slab_publish(Heap *heap, const Slab *slab);

/* The entry for an offset, or NULL if no slab has ever been that high. */
INLINE SlabEntry *slabs_entry(const Heap *heap, size_t offset)
{
    Slabs *slabs = slabs_of(heap);
    if (offset >= ACQUIRE(slabs->covered))
        return NULL;
    return (SlabEntry *)ACQUIRE(slabs->entries.at) + (offset >> POOL_SHIFT);
}

INLINE Slab *entry_slab(const SlabEntry *entry)
{
    return (Slab *)(((uintptr_t)entry->slab_high << 32 | entry->slab_low) * CACHE_LINE);
}

INLINE Slab *slabs_find(const Heap *heap, const void *block)
{
    const SlabEntry *entry = slabs_entry(heap, arena_offset(&heap->arena, block));
    return entry ? entry_slab(entry) : NULL;
}

/* One multiplication shows that this is the start of a block, and of one that was carved. */
INLINE bool entry_has_block(const SlabEntry *entry, const void *block)
{
    uint32_t limit = LOAD(entry->limit);
    return (uint32_t)(uintptr_t)block * classes[entry->class].magic - entry->bias < limit;
}

/* A free block holds its mark here. The first word is the one most often written late. */
INLINE BlockWord *block_mark(void *block)
{
    return (BlockWord *)block + 1;
}

INLINE uint64_t free_mark(uint64_t key, const void *block)
{
    return key ^ (uintptr_t)block;
}

INLINE bool block_is_marked(void *block, uint64_t key)
{
    return *block_mark(block) == free_mark(key, block);
}

INLINE size_t slab_bytes(const Slab *slab)
{
    return (size_t)slab->granules << POOL_SHIFT;
}

/* By division, for the slow paths. SIZE_MAX unless a carved block starts at the address. */
INLINE size_t slab_block_number(const Slab *slab, const void *address)
{
    size_t offset = (size_t)((const char *)address - slab->start), size = classes[slab->class].size;
    return offset % size == 0 && offset / size < LOAD(slab->carved) ? offset / size : SIZE_MAX;
}

INLINE bool slab_is_spare(const Slab *slab, size_t carved_number)
{
    return bit_is_set(slab->bits[carved_number / 64], carved_number);
}

INLINE size_t slab_words(const Class *class)
{
    return (class->blocks + 63U) / 64;
}

#endif
