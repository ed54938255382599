#include "src/heap/arena.h"

#include "src/os/os.h"

/*
 * The kernel fills the address space from the top down, so the room far above the break stays
 * empty. Regions go there, far enough apart that they and the program's own sbrk can grow.
 */
#define REGION_STRIDE (32 * GIB)
enum { PLACES_TRIED = 8 };

void arena_open(Arena *arena, size_t unit, bool use_break)
{
    arena->unit = unit;
    arena->break_at = use_break ? os_break() : NULL;
}

void arena_close(Arena *arena)
{
    for (unsigned i = 0; i < arena->count; i++)
        os_unmap(arena->regions[i].base, arena->regions[i].bytes);
}

static void set_top_bytes(Arena *arena, size_t bytes)
{
    Region *top = &arena->regions[arena->count - 1];
    arena->bytes += bytes - top->bytes;
    arena->high_mark = size_max(arena->high_mark, top->offset + bytes);
    PUBLISH(top->bytes, bytes);
}

static bool move_break(Arena *arena, char *to)
{
    if (arena->break_at && os_move_break(arena->break_at, to)) {
        arena->break_at = to;
        return true;
    }
    /* Whoever moved it may move it back down, over anything that we put above their bytes. */
    if (arena->break_at && os_break() != arena->break_at)
        arena->break_at = NULL;
    return false;
}

static bool map_exactly(char *address, size_t bytes, bool *refused)
{
    char *mapped = os_map(address, bytes);
    if (mapped && mapped != address)
        os_unmap(mapped, bytes);
    *refused = !mapped;
    return mapped == address;
}

char *arena_take_more(Arena *arena, size_t bytes)
{
    char *end = arena_top(arena)->base + arena_top(arena)->bytes;
    bool refused;
    if (arena->on_break && arena->count == 1)
        return move_break(arena, end + bytes) ? end : NULL;
    return map_exactly(end, bytes, &refused) ? end : NULL;
}

static char *map_region(const Arena *arena, size_t bytes)
{
    char *place = (char *)align_up((size_t)os_break(), GIB) + arena->count * REGION_STRIDE;
    bool refused = false;
    for (int tried = 0; tried < PLACES_TRIED && !refused; tried++) {
        place += REGION_STRIDE;
        if (map_exactly(place, bytes, &refused))
            return place;
    }
    return os_map_aligned(bytes, arena->unit);
}

size_t arena_next_offset(const Arena *arena)
{
    return arena->count ? arena->high_mark + arena->unit : 0;
}

char *arena_take_region(Arena *arena, size_t bytes)
{
    if (!arena->count) {
        char *base = (char *)align_up((size_t)arena->break_at, arena->unit);
        arena->on_break = base && move_break(arena, base + bytes);
        if (arena->on_break)
            return base;
    }
    return arena->count < COUNT_OF(arena->regions) ? map_region(arena, bytes) : NULL;
}

void arena_add(Arena *arena, char *address, size_t bytes, bool new_region)
{
    if (new_region) {
        Region *region = &arena->regions[arena->count];
        STORE(region->base, address);
        region->offset = arena_next_offset(arena);
        PUBLISH(arena->count, arena->count + 1);
    }
    set_top_bytes(arena, arena_top(arena)->bytes + bytes);
}

bool arena_return(Arena *arena, char *address, size_t bytes)
{
    bool is_break = arena->on_break && arena->count <= 1 &&
                    (!arena->count || address == arena->regions[0].base + arena->regions[0].bytes);
    return is_break ? move_break(arena, address) : os_unmap(address, bytes);
}

bool arena_shrink(Arena *arena, size_t bytes)
{
    const Region *top = arena_top(arena);
    size_t old_bytes = top->bytes;
    char *end = top->base + old_bytes - bytes;
    /* First: once the addresses are given up, another thread may get a mapping there. */
    set_top_bytes(arena, old_bytes - bytes);
    if (arena_return(arena, end, bytes))
        return true;
    set_top_bytes(arena, old_bytes);
    return false;
}

const Region *arena_region(const Arena *arena, const void *address)
{
    for (unsigned i = ACQUIRE(arena->count); i--;) {
        const Region *region = &arena->regions[i];
        if ((uintptr_t)address - (uintptr_t)region->base < ACQUIRE(region->bytes))
            return region;
    }
    return NULL;
}

char *arena_address_far(const Arena *arena, size_t offset)
{
    const Region *region = arena_top(arena);
    while (region->offset > offset)
        region--;
    return region->base + (offset - region->offset);
}
