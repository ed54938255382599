/*
 * An arena: the memory that one heap has taken from the system, in regions that grow at their ends.
 *
 *     addresses   [ the break ]      ...16 GiB apart...      [ a mapping    ]
 *     offsets     [ region 0  ][gap][ region 1     ]
 *
 * The first region of the first heap is the break, for as long as the program has one thread and
 * does not move the break itself. An offset is never used for two addresses.
 */
#ifndef FITALLOC_HEAP_ARENA_H
#define FITALLOC_HEAP_ARENA_H

#include "src/base.h"

#define ARENA_OUTSIDE SIZE_MAX

/* A place is the 16 GiB of addresses in which one region grows. Tables by place wrap round. */
#define PLACE_SHIFT 34
#define PLACE_COUNT 256

/* `bytes` and the arena's `count` are also read without the heap's lock. */
typedef struct {
    char *base;
    size_t bytes, offset;
} Region;

typedef struct {
    size_t bytes;     /* in all regions */
    size_t high_mark; /* the greatest offset ever reached */
    size_t unit;      /* regions start and end on multiples of this */
    char *break_at;   /* where we left the break; NULL once it is not ours to move */
    bool on_break;    /* the first region is the break */
    unsigned count;
    Region regions[64];
} Arena;

void arena_open(Arena *arena, size_t unit, bool use_break);

/* Memory from the system, right after the top region or for a new one. NULL when refused. */
char *arena_take_more(Arena *arena, size_t bytes);
char *arena_take_region(Arena *arena, size_t bytes, size_t alignment);
/* What was taken is then either added, which shows it to other threads, or returned. */
void arena_add(Arena *arena, char *address, size_t bytes, bool new_region);
bool arena_return(Arena *arena, char *address, size_t bytes);
/* Where the next region's offsets would begin. */
size_t arena_next_offset(const Arena *arena);
/* Shortens the top region, if the system agrees. */
bool arena_shrink(Arena *arena, size_t bytes);

/* The slow halves of arena_offset and arena_address. */
size_t arena_offset_far(const Arena *arena, const void *address);
const Region *arena_region_at(const Arena *arena, size_t offset);

INLINE size_t place_of(const void *address)
{
    return ((uintptr_t)address >> PLACE_SHIFT) % PLACE_COUNT;
}

INLINE const Region *arena_top(const Arena *arena)
{
    return &arena->regions[arena->count ? arena->count - 1 : 0];
}

/* The offset at which the top region ends. */
INLINE size_t arena_end(const Arena *arena)
{
    return arena_top(arena)->offset + arena_top(arena)->bytes;
}

/* Whether a region holds an address, and if so how far from its base. */
INLINE bool region_holds(const Region *region, const void *address, size_t *within)
{
    size_t bytes = PEEK(region->bytes); /* pairs with the release in set_top_bytes */
    *within = (uintptr_t)address - (uintptr_t)PEEK(region->base);
    return *within < bytes;
}

/* Finds an address in the first two regions, which are all that most heaps ever have. */
INLINE bool arena_offset_near(const Arena *arena, const void *address, size_t *offset)
{
    if (LIKELY(region_holds(&arena->regions[0], address, offset)))
        return true;
    if (UNLIKELY(!region_holds(&arena->regions[1], address, offset)))
        return false;
    *offset += arena->regions[1].offset;
    return true;
}

/* The offset of an address, or ARENA_OUTSIDE. */
INLINE size_t arena_offset(const Arena *arena, const void *address)
{
    size_t offset;
    return LIKELY(arena_offset_near(arena, address, &offset)) ? offset
                                                              : arena_offset_far(arena, address);
}

/* Needs the heap's lock. */
INLINE char *arena_address(const Arena *arena, size_t offset)
{
    if (LIKELY(offset < arena->regions[0].bytes))
        return arena->regions[0].base + offset;
    const Region *region = &arena->regions[1];
    if (UNLIKELY(offset - region->offset >= region->bytes))
        region = arena_region_at(arena, offset);
    return region->base + (offset - region->offset);
}

#endif
