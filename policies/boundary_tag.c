/*
 * Boundary tags: the highest hole that is large enough, cut from its high end. Every block and
 * hole has its size in a tag at each end, which costs 16 bytes a block.
 *
 * A textbook's free reads its neighbours' tags to merge. Here it merges through the index, works
 * out the same hole from the tags, and aborts if they differ, since a program can overwrite a tag.
 * The search takes logarithmic time, and is in src/index/highest.h.
 *
 * Data is aligned, so a run's tags are shifted half a granule down from its granules.
 */
#include "policies/boundary_tag.h"

#include "policies/fit.h"

#define UNIT BLOCK_ALIGNMENT
_Static_assert(TAG_OVERHEAD == UNIT, "the two tags take exactly one granule");
_Static_assert(GRANULES_MAX <= INT32_MAX, "a tag can hold any size");

/* Stands at both ends of a region, so that a merge stops there. */
enum { FENCE = -1 };

INLINE Range range_of(const Heap *heap, Hole run)
{
    size_t data = (size_t)arena_address(&heap->arena, (size_t)run.start << BLOCK_SHIFT);
    return (Range){data - TAG_SLOT, data - TAG_SLOT + (size_t)hole_size(run) * UNIT};
}

INLINE void tag_run(Heap *heap, Hole run, bool free)
{
    tags_write(range_of(heap, run), UNIT, free);
}

INLINE Hole merged(Heap *heap, Hole block)
{
    Range own = range_of(heap, block);
    if (!tags_show_block(own, UNIT))
        return NO_HOLE;
    Range hole = tags_merge(own, (Range){0, SIZE_MAX}, UNIT);
    return (Hole){block.start - (Granule)((own.start - hole.start) / UNIT),
                  block.end + (Granule)((hole.end - own.end) / UNIT)};
}

static void top_moved(Heap *heap, Hole top)
{
    Range range = range_of(heap, top);
    residency_use(heap, (Range){offset_of(top.start - 1), offset_of(top.start)}, FOR_LARGE_BLOCK);
    residency_use(heap, (Range){offset_of(top.end - 1), offset_of(top.end)}, FOR_LARGE_BLOCK);
    tags_write(range, UNIT, true);
    tag_write(range.end, FENCE);
    if (range.start - TAG_SLOT == (size_t)arena_top(&heap->arena)->base)
        tag_write(range.start - TAG_SLOT, FENCE);
}

INLINE Hole choose(Holes *holes, Granule count)
{
    return TAG_END != END_LOW ? holes_find_highest(holes, count) : holes_find_lowest(holes, count);
}

#define ORDER (TAG_END != END_LOW ? ORDER_HIGHEST : ORDER_LOWEST)

static const Fit fit = {
    .choose = choose, .order = ORDER, .end = TAG_END, .tag = tag_run, .merged = merged};

FIT_DEFINE(fit)

/* Each region is led by a granule for its first tag and its fence. */
static READS_RACILY void measure(const Heap *first, Usage *usage)
{
    FOR_EACH_HEAP (heap, first->set)
        usage->headers += (heap->block_count + heap->arena.count) * TAG_OVERHEAD;
}

static const char *check_region(const Heap *heap, const Region *region)
{
    const Leaf *leaves = holes_leaves(&heap->holes);
    Granule end = (Granule)((region->offset + region->bytes) / UNIT);
    for (Hole run = {0, (Granule)(region->offset / UNIT) + 1}; run.end < end;) {
        run = leaves_hole_at(leaves, run.end);
        Range range = range_of(heap, run);
        int32_t tag = tag_for(range, UNIT, leaves_is_hole(leaves, run.start));
        if (tag_read(range.start) != tag || tag_read(range.end - TAG_SLOT) != tag)
            return "a tag disagrees with the index";
    }
    size_t base = (size_t)region->base;
    if (tag_read(base) != FENCE || tag_read(base + region->bytes - TAG_SLOT) != FENCE)
        return "a region has lost a fence";
    return NULL;
}

static const char *check(const Heap *first)
{
    const char *fault = NULL;
    FOR_EACH_HEAP (heap, first->set)
        for (unsigned i = 0; !fault && i < heap->arena.count; i++)
            fault = check_region(heap, &heap->arena.regions[i]);
    return fault;
}

const Policy policy_boundary_tag = {
    .name = "boundary-tag",
    .layout = {.order = ORDER, .top_moved = top_moved},
    FIT_FUNCTIONS,
    .measure = measure,
    .check = check,
};
