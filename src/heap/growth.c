/* How a heap's arena grows and shrinks at its top. */
#include "src/heap/heap_set.h"
#include "src/heap/residency.h"
#include "src/os/os.h"

static bool reserve_tables(Heap *heap, size_t end)
{
    if (!holes_reserve(&heap->holes, end >> BLOCK_SHIFT))
        return false;
    size_t pages = (end >> heap->pages.shift) + PAGES_SLACK;
    return pages <= heap->pages.states.bytes || table_reserve(&heap->pages.states, 2 * pages);
}

static void announce_top(Heap *heap)
{
    if (heap->layout.top_moved)
        heap->layout.top_moved(heap, holes_top(&heap->holes));
}

static void extend_index(Heap *heap, size_t end)
{
    Granule start = heap->holes.end;
    Hole hole = holes_extend(&heap->holes, granule_at(end));
    /* The page in which the heap used to end may hold nothing now. */
    residency_release(heap, hole, (Hole){start, start + 1});
}

/* Some systems give huge pages unasked, so new memory is advised one way or the other. */
static void advise_growth(Heap *heap, size_t bytes)
{
    const Region *top = arena_top(&heap->arena);
    if (top->bytes < heap->set->huge_page)
        return;
    /* A region that was too short for a huge page until now has had no advice yet. */
    size_t from = top->bytes - bytes < heap->set->huge_page ? 0 : top->bytes - bytes;
    os_advise_huge(top->base + from, top->bytes - from, heap->set->options.huge == HUGE_ALWAYS);
}

/* The system is asked for the memory first, so that a hopeless request builds no index. */
static char *take_space(Heap *heap, size_t start, size_t bytes, bool new_region)
{
    Arena *arena = &heap->arena;
    if ((start + bytes) >> BLOCK_SHIFT > GRANULES_MAX || !heap_set_charge(heap->set, bytes))
        return NULL;
    char *address = new_region ? arena_take_region(arena, bytes, heap->set->huge_page)
                               : arena_take_more(arena, bytes);
    if (address && reserve_tables(heap, start + bytes))
        return address;
    if (address)
        arena_return(arena, address, bytes);
    heap_set_refund(heap->set, bytes);
    return NULL;
}

static bool add_space(Heap *heap, size_t bytes, size_t lacking, bool new_region)
{
    size_t start = new_region ? arena_next_offset(&heap->arena) : arena_end(&heap->arena);
    char *address = take_space(heap, start, bytes, new_region);
    if (!address)
        return false;
    size_t from = new_region ? start : offset_of(heap->holes.end);
    Granule first = granule_at(from) + (new_region ? heap_margin(heap) : 0);
    if (first > heap->holes.end)
        holes_extend_used(&heap->holes, first);
    size_t added = heap->set->options.high_water ? lacking : bytes;
    heap->high_water += added;
    extend_index(heap, from + added);
    arena_add(&heap->arena, address, bytes, new_region);
    STORE(heap->set->by_place[place_of(address + bytes - 1)], (uint8_t)heap->number);
    advise_growth(heap, bytes);
    announce_top(heap);
    return true;
}

/* Adds a whole step if that can be had, and otherwise just what is needed. */
static bool add_step(Heap *heap, size_t lacking, size_t wanted, bool new_region)
{
    const Region *top = arena_top(&heap->arena);
    size_t step = heap->arena.bytes + wanted > HUGE_FROM ? heap->set->huge_page : GROWTH_STEP;
    /* Ending on a multiple of the step lets the next one fill whole huge pages. */
    size_t from = new_region ? 0 : (size_t)top->base + top->bytes;
    wanted = align_up(from + wanted, step) - from;
    size_t needed = align_up(lacking, heap->arena.unit);
    return add_space(heap, wanted, lacking, new_region) ||
           (needed < wanted && add_space(heap, needed, lacking, new_region));
}

bool heap_extend(Heap *heap, Granule start, Granule count)
{
    ASSERT(lock_is_taken(&heap->lock));
    size_t lacking = offset_of(count) - offset_of(heap->holes.end - start);
    size_t end = offset_of(heap->holes.end) + lacking;
    if (heap->set->options.high_water && end <= arena_end(&heap->arena)) {
        heap->high_water += lacking;
        extend_index(heap, end);
        announce_top(heap);
        return true;
    }
    return heap->arena.count && add_step(heap, lacking, lacking, false);
}

Hole heap_grow(Heap *heap, Granule count)
{
    if (!heap_extend(heap, heap->holes.end - hole_size(holes_top(&heap->holes)), count)) {
        size_t bytes = offset_of(count) + offset_of(heap_margin(heap));
        /* If regions keep failing to grow, make each larger, so that they stay few. */
        size_t share = heap->arena.count > 2 ? heap->arena.bytes / 4 : 0;
        if (!add_step(heap, bytes, size_max(bytes, share), true))
            return NO_HOLE;
    }
    return holes_top(&heap->holes);
}

bool heap_shrink(Heap *heap, size_t least)
{
    ASSERT(lock_is_taken(&heap->lock));
    Hole top = holes_top(&heap->holes);
    if (offset_of(hole_size(top)) < least || heap->set->options.high_water)
        return true;
    Pages *pages = &heap->pages;
    /* The hole keeps a granule at least. Its last page goes too, if only a tag was keeping it. */
    size_t floor = align_up(offset_of(top.start + 1), pages_size(pages));
    floor = size_max(floor, heap->huge.advised.end);
    Range tail = {heap_pages_inside(heap, top).end, arena_end(&heap->arena)};
    size_t inside_end = tail.start;
    while (tail.start > floor && page_is_zero(pages_state(pages, tail.start - 1)))
        tail.start -= pages_size(pages);
    if (tail.start + least > inside_end)
        return true;
    if (!arena_shrink(&heap->arena, tail.end - tail.start))
        return !heap->arena.break_at;
    pages_change(pages, tail, PAGE_USED, PAGE_PURGED);
    holes_truncate(&heap->holes, granule_at(tail.start));
    heap_set_refund(heap->set, tail.end - tail.start);
    announce_top(heap);
    return true;
}
