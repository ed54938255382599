/*
 * The boundary-tag policy on a heap that has no index, where the tags are all there is to go by.
 * An empty Range stands for no run.
 */
#ifndef FITALLOC_BOUNDARY_TAG_WALK_H
#define FITALLOC_BOUNDARY_TAG_WALK_H

#include "policies/boundary_tag.h"

/* The first run of `rest` from TAG_END; none if its tags are not a pair inside `rest`. */
INLINE Range tags_first(Range rest, size_t unit)
{
    if (rest.end - rest.start < TAG_OVERHEAD)
        return (Range){0, 0};
    int32_t tag = tag_read(TAG_END != END_LOW ? rest.end - TAG_SLOT : rest.start);
    size_t extent = tag_extent(tag, unit);
    if (!tag || extent > rest.end - rest.start)
        return (Range){0, 0};
    size_t start = cut_start(rest.start, rest.end, extent, TAG_END);
    bool paired = tag_read(start) == tag_read(start + extent - TAG_SLOT);
    return paired ? (Range){start, start + extent} : (Range){0, 0};
}

/* What is left of `whole` without a run at its TAG_END. */
INLINE Range tags_rest(Range whole, Range run)
{
    return TAG_END != END_LOW ? (Range){whole.start, run.start} : (Range){run.end, whole.end};
}

/* The first hole from TAG_END of `extent` bytes or more. A damaged tag ends the search. */
INLINE Range tags_find(Range heap, size_t extent, size_t unit)
{
    Range run;
    while ((run = tags_first(heap, unit)).end &&
           (!tag_is_free(tag_read(run.start)) || run.end - run.start < extent))
        heap = tags_rest(heap, run);
    return run;
}

/* The block that starts at `start`, if the whole heap is sound: data may look like a tag. */
INLINE Range tags_block_at(Range heap, size_t start, size_t unit)
{
    Range block = {0, 0};
    for (Range run; (run = tags_first(heap, unit)).end; heap = tags_rest(heap, run))
        if (run.start == start && tags_show_block(run, unit))
            block = run;
    return heap.start == heap.end ? block : (Range){0, 0};
}

/* Makes a block of `extent` bytes, or of the whole hole if the rest would hold no data. */
INLINE Range tags_cut(Range hole, size_t extent, size_t unit)
{
    Range block = hole;
    if (hole.end - hole.start - extent >= TAG_OVERHEAD + unit) {
        block.start = cut_start(hole.start, hole.end, extent, TAG_END);
        block.end = block.start + extent;
        tags_write(tags_rest(hole, block), unit, true);
    }
    tags_write(block, unit, false);
    return block;
}

#endif
