/* The rarer calls. One copy serves every policy, which keeps the library small. */
#include "policies/fit.h"

Granule fit_align(const Heap *heap, const Fit *fit, Hole hole, size_t count, size_t alignment)
{
    if (!hole.end)
        return NO_GRANULE;
    size_t low = (size_t)heap_address(heap, hole.start);
    size_t high = low + ((hole_size(hole) - count) << heap->shift);
    size_t place = fit->end == END_LOW ? align_up(low, alignment) : align_down(high, alignment);
    return place >= low && place <= high ? hole.start + heap_granule(heap, place - low)
                                         : NO_GRANULE;
}

void *fit_take_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(heap, fit, size);
    if (count > GRANULES_MAX)
        return NULL;
    Hole hole = fit->choose(&heap->holes, (Granule)count);
    Granule start = fit_align(heap, fit, hole, count, alignment);
    if (start == NO_GRANULE) {
        hole = fit_choose_or_grow(heap, fit, count + ((alignment - 1) >> heap->shift));
        start = fit_align(heap, fit, hole, count, alignment);
    }
    if (!hole.end)
        return NULL;
    return fit_carve(heap, fit, hole, start, (Granule)count, fit_state_for(heap, fit, count),
                     zeros);
}

void *fit_allocate_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros)
{
    if (!lock_take(&heap->lock))
        return NULL;
    void *block = fit_take_aligned(heap, fit, size, alignment, zeros);
    lock_drop(&heap->lock);
    return block;
}

bool fit_lengthen(Heap *heap, const Fit *fit, Hole block, Granule count)
{
    ASSERT(lock_is_taken(&heap->lock));
    Holes *holes = &heap->holes;
    Granule more = count - hole_size(block);
    Hole after = holes_after(holes, block.start);
    if (hole_size(after) < more) {
        if (block.end + hole_size(after) != holes->end || fit->choose(holes, count).end ||
            !heap_extend(heap, block.start, count))
            return false;
        after = holes_after(holes, block.start);
    }
    Range added = {heap_offset(heap, block.end), heap_offset(heap, block.end + more)}, zeros;
    if (!pages_in_use(&heap->pages, added.start, added.end - added.start) &&
        !residency_use(heap, added, fit_state_for(heap, fit, count), &zeros))
        return false;
    holes_lengthen(holes, fit->order, block.start, after, more);
    fit_tag(heap, fit, block.start, block.end + more, false);
    fit_tag(heap, fit, block.end + more, after.end, true);
    return true;
}

void fit_shorten(Heap *heap, const Fit *fit, Granule start, Granule count)
{
    ASSERT(lock_is_taken(&heap->lock));
    Hole tail = {start + count, start + holes_block_size(&heap->holes, start)};
    Hole hole = holes_shorten(&heap->holes, fit->order, start, count);
    fit_tag(heap, fit, start, start + count, false);
    fit_tag(heap, fit, hole.start, hole.end, true);
    fit_note_freed(heap, fit, hole, tail);
}

void fit_give_up_lost(Heap *heap, const Fit *fit, Hole hole)
{
    Range lost = residency_find_lost(heap, hole), zeros;
    if (!lost.end)
        return;
    /* The block's tags lie just outside the lost pages, where memory is still ours. */
    Granule start = heap_granule(heap, lost.start),
            count = heap_granule(heap, lost.end - lost.start);
    count += (Granule)fit_overhead(fit);
    if (fit->tag)
        residency_use(heap, (Range){heap_offset(heap, start - 1), heap_offset(heap, start + count)},
                      PAGE_USED, &zeros);
    fit_mark_block(heap, fit, hole, start, count);
}

bool fit_defer(Heap *heap, size_t offset, void *block)
{
    heap_block_size(heap, offset, block);
    heap_set_defer(heap->set, block);
    return true;
}
