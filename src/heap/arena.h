/*
 * The arena: the break while it moves for us alone, and after that mappings placed where they
 * can grow. Regions are laid end to end in one range of offsets, with a gap between them, and
 * an offset is never used for two addresses.
 */
#ifndef FITALLOC_ARENA_H
#define FITALLOC_ARENA_H

#include "src/base.h"

#define ARENA_OUTSIDE SIZE_MAX

/* `bytes` and the arena's `count` are also read without the heap's lock. */
typedef struct {
    char *base;
    size_t bytes, offset;
} Region;

typedef struct {
    unsigned count;
    Region regions[96];
    size_t bytes;     /* in all regions */
    size_t high_mark; /* the greatest offset ever reached */
    size_t unit;      /* regions start and end on multiples of this */
    char *break_at;   /* where we left the break; NULL once it is not ours to move */
    bool on_break;    /* the first region is the break */
} Arena;

void arena_open(Arena *arena, size_t unit, bool use_break);
void arena_close(Arena *arena);

/* Memory from the system, right after the top region or for a new one. NULL when refused. */
char *arena_take_more(Arena *arena, size_t bytes);
char *arena_take_region(Arena *arena, size_t bytes);
/* What was taken is then either added, which shows it to other threads, or returned. */
void arena_add(Arena *arena, char *address, size_t bytes, bool new_region);
bool arena_return(Arena *arena, char *address, size_t bytes);
/* Where the next region's offsets would begin. */
size_t arena_next_offset(const Arena *arena);
/* Shortens the top region, if the system agrees. */
bool arena_shrink(Arena *arena, size_t bytes);

/* The region that holds an address, or NULL. */
const Region *arena_region(const Arena *arena, const void *address);
char *arena_address_far(const Arena *arena, size_t offset);

INLINE const Region *arena_top(const Arena *arena)
{
    return &arena->regions[arena->count ? arena->count - 1 : 0];
}

/* The offset at which the top region ends. */
INLINE size_t arena_end(const Arena *arena)
{
    return arena_top(arena)->offset + arena_top(arena)->bytes;
}

/* The offset of an address, or ARENA_OUTSIDE. Most programs only ever have the first region. */
INLINE size_t arena_offset(const Arena *arena, const void *address)
{
    size_t bytes = ACQUIRE(arena->regions[0].bytes);
    size_t offset = (uintptr_t)address - (uintptr_t)LOAD(arena->regions[0].base);
    if (LIKELY(offset < bytes))
        return offset;
    const Region *region = arena_region(arena, address);
    return region ? region->offset + (size_t)((const char *)address - region->base) : ARENA_OUTSIDE;
}

/* Needs the heap's lock. */
INLINE char *arena_address(const Arena *arena, size_t offset)
{
    if (LIKELY(offset < arena->regions[0].bytes))
        return arena->regions[0].base + offset;
    return arena_address_far(arena, offset);
}

#endif
