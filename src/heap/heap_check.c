/* States every invariant that ties the arena, the index, the pages and the counts together. */
#include "src/heap/huge.h"

typedef struct {
    size_t carved, holes;
} Census;

static bool pages_all(const Pages *pages, Range range, bool used)
{
    for (; range.start < range.end; range.start = pages_run(pages, range).end)
        if ((pages_state(pages, range.start) == PAGE_USED) != used)
            return false;
    return true;
}

static const char *check_region(const Heap *heap, const Region *region, Census *census)
{
    const Leaf *leaves = holes_leaves(&heap->holes);
    Granule start = granule_at(region->offset) + heap_margin(heap);
    Granule end = granule_at(region->offset + region->bytes);
    if (((size_t)region->base | region->bytes | region->offset) % heap->arena.unit)
        return "a region is not whole pages";
    if (!bit_is_set(leaves[leaf_index(start)].starts, start))
        return "a block runs into a region from before it";
    for (Hole run; start < end; start = run.end) {
        run = leaves_hole_at(leaves, start);
        Range bytes = {offset_of(run.start), offset_of(run.end)};
        if (run.end > end)
            return "a block runs out of its region";
        if (!leaves_is_hole(leaves, start)) {
            if (!pages_all(&heap->pages, pages_around(&heap->pages, bytes), true))
                return "a block lies on a page that is not in use";
            census->carved += hole_size(run);
            continue;
        }
        if (!pages_all(&heap->pages, heap_pages_inside(heap, run), false))
            return "a page with no block on it is in use";
        census->holes++;
    }
    return leaves_is_hole(leaves, end) ? "the gap after a region is free" : NULL;
}

static const char *check_pages(const Heap *heap)
{
    const Pages *pages = &heap->pages;
    size_t bytes[PAGE_STATES] = {0};
    for (Range run, rest = {0, heap->arena.high_mark}; rest.start < rest.end;
         rest.start = run.end) {
        run = pages_run(pages, rest);
        PageState state = pages_state(pages, run.start);
        bytes[state] += run.end - run.start;
        if (state == PAGE_DIRTY && run.end >> pages->shift > pages->dirty_end)
            return "a dirty page lies beyond the search for them";
    }
    for (PageState state = PAGE_FRESH + 1; state < PAGE_STATES; state++)
        if (bytes[state] != pages->bytes[state])
            return "the count of pages in some state is wrong";
    return NULL;
}

static const char *check_reclaim(const Heap *heap)
{
    const Purge *purge = &heap->purge;
    for (size_t i = 0; i < purge->count; i++) {
        Range pages = purge->runs[i].pages;
        if (pages_state(&heap->pages, pages.start) != PAGE_PURGING ||
            pages_run(&heap->pages, pages).end != pages.end)
            return "pages changed their state while they were being purged";
        if (huge_is_advised(heap, pages))
            return "pages that are being purged are advised to be huge";
    }
    if (heap->huge.advised.end > arena_end(&heap->arena))
        return "pages outside the arena are advised to be huge";
    if (heap->reclaim.cached > heap->pages.bytes[PAGE_USED])
        return "more is cached than lies on pages in use";
    return !heap->remote.batches == !heap->remote.bytes ? NULL
                                                        : "the count of remote frees is wrong";
}

static const char *check_totals(const Heap *heap, const Census *census)
{
    const Arena *arena = &heap->arena;
    size_t bytes = 0, limit = heap->set->options.limit;
    for (unsigned i = 0; i < arena->count; i++)
        bytes += arena->regions[i].bytes;
    if (bytes != arena->bytes)
        return "the regions do not add up to the arena";
    if (limit && heap->set->footprint > limit)
        return "the heap is past its limit";
    if (granule_at(arena_end(arena)) != heap->holes.end)
        return "the index and the arena end apart";
    if (census->carved != heap->holes.carved || census->holes != heap->holes.count)
        return "the count of blocks or of holes is wrong";
    return check_pages(heap);
}

const char *heap_check(const Heap *heap)
{
    Census census = {0, 0};
    const char *fault = holes_check(&heap->holes);
    for (unsigned i = 0; !fault && i < heap->arena.count; i++)
        fault = check_region(heap, &heap->arena.regions[i], &census);
    fault = fault ? fault : check_totals(heap, &census);
    return fault ? fault : check_reclaim(heap);
}
