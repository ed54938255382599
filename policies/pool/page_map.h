/*
 * The page map leads from an address to its block's class, with no lock and two dependent loads.
 *
 *     address   [ ... | place: 8 bits | page in the place | 12 bits ]
 *                          |                  |
 *                 page_map.entries[place] -> [ entry | entry | entry ... ]   one for each 4 KiB
 *
 * An entry describes a slab's blocks, or the one large block of a class's size that starts in its
 * page. Any other block, and any block of a region that had to share its place, is found the slow
 * way.
 */
#ifndef FITALLOC_POOL_PAGE_MAP_H
#define FITALLOC_POOL_PAGE_MAP_H

#include "policies/pool/classes.h"
#include "src/heap/heap.h"

#define MAP_PAGE_SHIFT 12
#define MAP_PAGE ((size_t)1 << MAP_PAGE_SHIFT)

/* Where a slab's descriptor lies in its heap's table. 0 stands for none. */
typedef uint32_t SlabRef;

typedef struct {
    /*
     * The address of the first block times the class's magic, lowered until its low byte is the
     * class. Any address times the magic, less this, is small exactly at the start of a block.
     */
    uint32_t grid;
    union {
        SlabRef slab;
        uint32_t link; /* for a large block; see large.h */
    };
} PageEntry;

/* Changed under the lock of the heap concerned, and read without. */
typedef struct {
    uint64_t key;
    uint32_t magics[CLASS_COUNT]; /* just over 2^32 / size, for sizes up to a page */
    size_t page_counts[PLACE_COUNT], first_pages[PLACE_COUNT];
    const PageEntry *entries[PLACE_COUNT];
    const Region *regions[PLACE_COUNT]; /* the first to claim a place keeps it */
} PageMap;

/* There is one, so a process can have one pool allocator open at a time. */
extern HIDDEN PageMap page_map;

/* One heap's entries, by offset. */
typedef struct {
    Table entries;
    size_t covered;     /* the offsets that have an entry */
    size_t listed_mark; /* the arena's high mark when its regions were last put into the map */
    Retired retired;
} PageTable;

void page_map_open(uint64_t key);
void page_map_close(void);
void page_table_close(PageTable *table);
/* Gives every page of the heap an entry. Needs the heap's lock. False when memory ends. */
bool page_table_cover_slowly(PageTable *table, Heap *heap);

INLINE bool page_table_cover(PageTable *table, Heap *heap)
{
    return LIKELY(heap->arena.high_mark == table->listed_mark) ||
           page_table_cover_slowly(table, heap);
}

/* The entry for an offset, or NULL if it has none yet. */
INLINE PageEntry *page_table_entry(const PageTable *table, size_t offset)
{
    /* Both pair with releases in page_table_cover_slowly. */
    if (offset >= ACQUIRE(table->covered))
        return NULL;
    return (PageEntry *)ACQUIRE(table->entries.at) + (offset >> MAP_PAGE_SHIFT);
}

/* False for an address that the map does not cover. */
INLINE bool page_map_find(const void *address, const PageEntry **entry)
{
    size_t place = place_of(address);
    /* These pair with the releases in list_region. */
    size_t count = PEEK(page_map.page_counts[place]);
    size_t page = ((uintptr_t)address >> MAP_PAGE_SHIFT) - PEEK(page_map.first_pages[place]);
    if (UNLIKELY(page >= count))
        return false;
    *entry = PEEK(page_map.entries[place]) + page;
    return true;
}

INLINE uint32_t grid_for(const void *first_block, unsigned class)
{
    uint32_t product = (uint32_t)(uintptr_t)first_block * page_map.magics[class];
    return product - (uint8_t)(product - class);
}

INLINE size_t grid_class(uint32_t grid)
{
    return (uint8_t)grid;
}

INLINE bool entry_has_slab(const PageEntry *entry)
{
    return grid_class(entry->grid) - 1 < SLAB_CLASSES - 1;
}

/*
 * At the start of a block the difference is at most its distance from the first, plus the low byte.
 * Elsewhere it is at least the magic, which is 2^20 or more. Every address passes for class 0.
 */
INLINE bool grid_has_block(uint32_t grid, const void *address)
{
    enum { BETWEEN_THE_TWO = 1 << 18 };
    return (uint32_t)(uintptr_t)address * page_map.magics[grid_class(grid)] - grid <
           BETWEEN_THE_TWO;
}

/* A free block holds its mark here. The first word is the one most often written late. */
INLINE BlockWord *block_mark(void *block)
{
    return (BlockWord *)block + 1;
}

INLINE uint64_t free_mark(const void *block)
{
    return page_map.key ^ (uintptr_t)block;
}

INLINE bool block_is_marked(void *block)
{
    return *block_mark(block) == free_mark(block);
}

#endif
