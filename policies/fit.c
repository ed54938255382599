/* The rarer calls. One copy serves every policy, which keeps the library small. */
#include "policies/fit.h"

Granule fit_align(const Heap *heap, const Fit *fit, Hole hole, size_t count, size_t alignment)
{
    if (!hole.end)
        return NO_GRANULE;
    size_t low = (size_t)heap_address(heap, hole.start);
    size_t high = low + ((hole_size(hole) - count) << BLOCK_SHIFT);
    size_t place = fit->end == END_LOW ? align_up(low, alignment) : align_down(high, alignment);
    return place >= low && place <= high ? hole.start + granule_at(place - low) : NO_GRANULE;
}

void *fit_take_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(fit, size);
    if (count > GRANULES_MAX)
        return NULL;
    Hole hole = fit->choose(&heap->holes, (Granule)count);
    Granule start = fit_align(heap, fit, hole, count, alignment);
    if (start == NO_GRANULE) {
        hole = fit_choose_or_grow(heap, fit, count + ((alignment - 1) >> BLOCK_SHIFT));
        start = fit_align(heap, fit, hole, count, alignment);
    }
    if (!hole.end)
        return NULL;
    return fit_carve(heap, fit, hole, start, (Granule)count, fit_purpose(count), zeros);
}

void *fit_allocate_aligned(Heap *first, const Fit *fit, size_t size, size_t alignment, Range *zeros)
{
    uint64_t tried = 0;
    for (Heap *heap = heap_set_enter(first); heap;) {
        void *block = fit_take_aligned(heap, fit, size, alignment, zeros);
        lock_drop(&heap->lock);
        if (block)
            return block;
        heap = heap_set_after(heap, &tried);
        heap = heap && lock_take(&heap->lock) ? heap : NULL;
    }
    return NULL;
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
    Range added = {offset_of(block.end), offset_of(block.end + more)};
    if (!pages_in_use(&heap->pages, added.start, added.end - added.start))
        residency_use(heap, added, FOR_GROWING_BLOCK);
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

bool fit_defer(Heap *heap, size_t offset, void *block)
{
    heap_block_size(heap, offset, block);
    heap_set_defer(heap->set, block);
    return true;
}
