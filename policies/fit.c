/* The rarer calls. One copy serves every policy, which keeps the library small. */
#include "policies/fit.h"

/* The aligned place in a hole that is nearest the cutting end, or NO_GRANULE. */
static Granule fit_align(const Heap *heap, const Fit *fit, Hole hole, size_t count,
                         size_t alignment)
{
    if (!hole.end)
        return NO_GRANULE;
    size_t low = (size_t)fit_address(heap, fit, hole.start);
    size_t high = low + ((hole_size(hole) - count) << fit->shift);
    size_t place = fit->end == END_LOW ? align_up(low, alignment) : align_down(high, alignment);
    return place >= low && place <= high ? hole.start + (Granule)((place - low) >> fit->shift)
                                         : NO_GRANULE;
}

void *fit_allocate_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(fit, size);
    if (count > GRANULES_MAX)
        return NULL;
    lock_take(&heap->lock);
    Hole hole = fit->choose(&heap->holes, (Granule)count);
    Granule start = fit_align(heap, fit, hole, count, alignment);
    if (start == NO_GRANULE) {
        hole = fit_choose_or_grow(heap, fit, count + ((alignment - 1) >> fit->shift));
        start = fit_align(heap, fit, hole, count, alignment);
    }
    void *block = hole.end ? fit_carve(heap, fit, hole, start, (Granule)count, zeros) : NULL;
    lock_drop(&heap->lock);
    return block;
}

bool fit_lengthen(Heap *heap, const Fit *fit, Hole block, Granule count)
{
    Holes *holes = &heap->holes;
    Granule more = count - hole_size(block);
    Hole after = holes_after(holes, block.start);
    if (hole_size(after) < more) {
        if (block.end + hole_size(after) != holes->end || fit->choose(holes, count).end ||
            !heap_extend(heap, block.start, count))
            return false;
        after = holes_after(holes, block.start);
    }
    holes_lengthen(holes, fit->order, block.start, after, more);
    sweep_use(heap, (size_t)block.end << fit->shift, (size_t)more << fit->shift);
    fit_tag(heap, fit, block.start, block.end + more, false);
    fit_tag(heap, fit, block.end + more, after.end, true);
    return true;
}

void fit_shorten(Heap *heap, const Fit *fit, Granule start, Granule count)
{
    Hole hole = holes_shorten(&heap->holes, fit->order, start, count);
    fit_tag(heap, fit, start, start + count, false);
    fit_tag(heap, fit, hole.start, hole.end, true);
    heap_note_hole(heap, (size_t)hole_size(hole) << fit->shift);
}
