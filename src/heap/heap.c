#include "src/heap/heap.h"

#include "src/os/os.h"

#include <string.h>

/* Until the arena is large enough for huge pages. */
#define SMALL_STEP (256 * KIB)

void heap_open(Heap *heap, const Layout *layout, HeapOptions options)
{
    memset(heap, 0, sizeof *heap);
    /* With larger granules the lock is taken for slabs, too rarely to be crowded. */
    heap->lock.takes_turns = layout->shift == BLOCK_SHIFT;
    heap->layout = *layout;
    heap->options = options;
    heap->key = os_secret();
    heap->ceiling = HUGE_FROM;
    heap->pages.shift = bit_highest(size_max(os_page_size(), (size_t)1 << layout->shift));
    holes_open(&heap->holes, layout->order);
    heap->holes.shared = layout->shared_index;
    arena_open(&heap->arena, pages_size(&heap->pages), options.use_break);
    threads_open(&heap->threads, layout->thread_kind || !options.watched ? layout->thread_kind
                                                                         : &thread_kind_plain);
}

void heap_close(Heap *heap)
{
    arena_close(&heap->arena);
    holes_close(&heap->holes);
    table_close(&heap->pages.states);
}

size_t heap_room(const Heap *heap)
{
    size_t limit = heap->options.limit ? heap->options.limit : PTRDIFF_MAX;
    return limit - heap->arena.bytes - heap->mapped;
}

static bool reserve_tables(Heap *heap, size_t end)
{
    if (!holes_reserve(&heap->holes, end >> heap->layout.shift))
        return false;
    size_t pages = end >> heap->pages.shift;
    return pages <= heap->pages.states.bytes || table_reserve(&heap->pages.states, 2 * pages);
}

static void announce_top(Heap *heap)
{
    if (heap->layout.top_moved)
        heap->layout.top_moved(heap, holes_top(&heap->holes));
}

static void extend_index(Heap *heap, size_t from, size_t bytes)
{
    holes_extend(&heap->holes, (Granule)((from + bytes) >> heap->layout.shift));
    heap->exact_bytes += bytes;
}

/* Asks the system for the memory first, so that a hopeless request builds no index. */
static bool add_space(Heap *heap, size_t bytes, size_t lacking, size_t request, bool new_region)
{
    Arena *arena = &heap->arena;
    unsigned shift = heap->layout.shift;
    size_t start = new_region ? arena_next_offset(arena) : arena_end(arena);
    if (bytes > heap_room(heap) || (start + bytes) >> shift > GRANULES_MAX)
        return false;
    char *address = new_region ? arena_take_region(arena, bytes) : arena_take_more(arena, bytes);
    if (!address)
        return false;
    if (!reserve_tables(heap, start + bytes)) {
        arena_return(arena, address, bytes);
        return false;
    }
    huge_advise_growth(&heap->huge, arena, (Range){(size_t)address, (size_t)address + bytes},
                       request);

    size_t from = new_region ? start : (size_t)heap->holes.end << shift;
    Granule first = (Granule)(from >> shift) + (new_region ? heap_margin(heap) : 0);
    if (first > heap->holes.end)
        holes_extend_used(&heap->holes, first);
    extend_index(heap, from, heap->options.exact ? lacking : bytes);
    arena_add(arena, address, bytes, new_region);
    announce_top(heap);
    return true;
}

/* A whole step if that can be had, and otherwise just what is needed. */
static bool add_step(Heap *heap, size_t lacking, size_t wanted, size_t request, bool new_region)
{
    const Region *top = arena_top(&heap->arena);
    size_t step = heap->arena.bytes + wanted > HUGE_FROM ? HUGE_PAGE : SMALL_STEP;
    /* Ending on a multiple of the step lets the next one fill whole huge pages. */
    size_t from = new_region ? 0 : (size_t)top->base + top->bytes;
    wanted = align_up(from + wanted, step) - from;
    size_t needed = align_up(lacking, heap->arena.unit);
    return add_space(heap, wanted, lacking, request, new_region) ||
           (needed < wanted && add_space(heap, needed, lacking, request, new_region));
}

bool heap_extend(Heap *heap, Granule start, Granule count)
{
    size_t request = (size_t)count << heap->layout.shift;
    size_t bytes = request - ((size_t)(heap->holes.end - start) << heap->layout.shift);
    size_t end = (size_t)heap->holes.end << heap->layout.shift;
    if (heap->options.exact && end + bytes <= arena_end(&heap->arena)) {
        extend_index(heap, end, bytes);
        announce_top(heap);
        return true;
    }
    return heap->arena.count && add_step(heap, bytes, bytes, request, false);
}

Hole heap_grow(Heap *heap, Granule count)
{
    if (!heap_extend(heap, heap->holes.end - hole_size(holes_top(&heap->holes)), count)) {
        size_t bytes = ((size_t)count + heap_margin(heap)) << heap->layout.shift;
        /* If regions keep failing to grow, make each larger, so that they stay few. */
        size_t share = heap->arena.count > 2 ? heap->arena.bytes / 4 : 0;
        if (!add_step(heap, bytes, size_max(bytes, share), bytes, true))
            return NO_HOLE;
    }
    return holes_top(&heap->holes);
}

void heap_shrink(Heap *heap, size_t keep)
{
    Hole top = holes_top(&heap->holes);
    if (!top.end || heap->options.exact)
        return;
    const Region *region = arena_top(&heap->arena);
    size_t base = (size_t)region->base - region->offset;
    size_t start = ((size_t)top.start + 1) << heap->layout.shift;
    size_t end = align_up(base + start + keep, keep ? HUGE_PAGE : heap->arena.unit) - base;
    if (end >= arena_end(&heap->arena))
        return;
    Range tail = {end, arena_end(&heap->arena)};
    pages_sweep(&heap->pages, tail, arena_address(&heap->arena, end), false);
    if (arena_shrink(&heap->arena, tail.end - tail.start))
        holes_truncate(&heap->holes, (Granule)(end >> heap->layout.shift));
    announce_top(heap);
}

Fault heap_fault(const Heap *heap, size_t offset)
{
    bool could_be_block = offset % BLOCK_ALIGNMENT == 0;
    return could_be_block && holes_cover(&heap->holes, (Granule)(offset >> heap->layout.shift))
               ? FAULT_DOUBLE_FREE
               : FAULT_INVALID_POINTER;
}

static void add_hole(void *context, Hole hole)
{
    Usage *usage = context;
    usage->holes += hole_size(hole);
    usage->hole_count++;
}

void heap_measure(const Heap *heap, Usage *usage)
{
    *usage = (Usage){
        .arena = heap->arena.bytes,
        .mapped = heap->mapped,
        .index = holes_index_bytes(&heap->holes) + (heap->arena.bytes >> heap->pages.shift),
        .top_hole = (size_t)hole_size(holes_top(&heap->holes)) << heap->layout.shift,
    };
    holes_each(&heap->holes, 1, add_hole, usage);
    usage->holes <<= heap->layout.shift;
}
