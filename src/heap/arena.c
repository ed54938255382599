#include "src/heap/arena.h"

#include "src/os/lock.h"
#include "src/os/os.h"

/*
 * The kernel fills the address space from the top down, so the room far above the break stays
 * empty. It is divided into places, one for each region. The first few are left to the break.
 */
#define PLACE_BYTES ((size_t)1 << PLACE_SHIFT)
enum { PLACES_FOR_BREAK = 3, PLACES = 250, PLACES_TRIED = 8 };

void arena_open(Arena *arena, size_t unit, bool use_break)
{
    arena->unit = unit;
    arena->break_at = use_break ? os_break() : NULL;
}

static void set_top_bytes(Arena *arena, size_t bytes)
{
    Region *top = &arena->regions[arena->count - 1];
    arena->bytes += bytes - top->bytes;
    STORE(arena->high_mark, size_max(arena->high_mark, top->offset + bytes));
    PUBLISH(top->bytes, bytes); /* pairs with the acquire in region_holds */
}

static bool move_break(Arena *arena, char *to)
{
    /* sbrk has no lock, so another thread of the program could be moving the break right now. */
    if (!PROGRAM_HAS_ONE_THREAD)
        arena->break_at = NULL;
    if (arena->break_at && os_move_break(arena->break_at, to)) {
        arena->break_at = to;
        return true;
    }
    /* Whoever moved it may move it back down, over anything that we put above their bytes. */
    if (arena->break_at && os_break() != arena->break_at)
        arena->break_at = NULL;
    return false;
}

char *arena_take_more(Arena *arena, size_t bytes)
{
    char *end = arena_top(arena)->base + arena_top(arena)->bytes;
    if (arena->on_break && arena->count == 1)
        return move_break(arena, end + bytes) ? end : NULL;
    if (((size_t)arena_top(arena)->base ^ (size_t)(end + bytes - 1)) >= PLACE_BYTES)
        return NULL;
    return os_map_at(end, bytes) == MAP_DONE ? end : NULL;
}

/* A region starts at a random distance into its place, so that its address cannot be guessed. */
static char *map_region(size_t bytes, size_t alignment)
{
    static unsigned places_used;
    size_t first = align_up((size_t)os_break(), PLACE_BYTES) + PLACES_FOR_BREAK * PLACE_BYTES;
    for (int tried = 0; tried < PLACES_TRIED && bytes <= PLACE_BYTES / 2; tried++) {
        unsigned number = __atomic_fetch_add(&places_used, 1, __ATOMIC_RELAXED);
        size_t distance = align_down(bits_mix(os_secret() + number) % (PLACE_BYTES / 4), alignment);
        char *place = (char *)first + number % PLACES * PLACE_BYTES + distance;
        MapResult result = os_map_at(place, bytes);
        if (result == MAP_DONE)
            return place;
        if (result == MAP_REFUSED) {
            /* Give the place back, unless another thread has taken the next one meanwhile. */
            unsigned next = number + 1;
            __atomic_compare_exchange_n(&places_used, &next, number, false, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED);
            return NULL;
        }
    }
    return os_map(NULL, bytes);
}

size_t arena_next_offset(const Arena *arena)
{
    return arena->count ? arena->high_mark + arena->unit : 0;
}

char *arena_take_region(Arena *arena, size_t bytes, size_t alignment)
{
    if (!arena->count) {
        char *base = (char *)align_up((size_t)arena->break_at, arena->unit);
        arena->on_break = base && move_break(arena, base + bytes);
        if (arena->on_break)
            return base;
    }
    return arena->count < COUNT_OF(arena->regions) ? map_region(bytes, alignment) : NULL;
}

void arena_add(Arena *arena, char *address, size_t bytes, bool new_region)
{
    if (new_region) {
        Region *region = &arena->regions[arena->count];
        STORE(region->base, address);
        region->offset = arena_next_offset(arena);
        PUBLISH(arena->count, arena->count + 1); /* pairs with the acquire in arena_offset_far */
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
    /* Shorten it first: once the addresses are given up, another thread may get a mapping there. */
    set_top_bytes(arena, old_bytes - bytes);
    if (arena_return(arena, end, bytes))
        return true;
    set_top_bytes(arena, old_bytes);
    return false;
}

size_t arena_offset_far(const Arena *arena, const void *address)
{
    size_t within;
    for (unsigned i = ACQUIRE(arena->count); i-- > 2;) /* pairs with the release in arena_add */
        if (region_holds(&arena->regions[i], address, &within))
            return arena->regions[i].offset + within;
    return ARENA_OUTSIDE;
}

const Region *arena_region_at(const Arena *arena, size_t offset)
{
    const Region *region = arena_top(arena);
    while (region->offset > offset)
        region--;
    return region;
}
