/* States every invariant that ties the arena, the index and the pages together. */
#include "src/heap/heap.h"

static const char *check_region(const Heap *heap, const Region *region)
{
    const Leaf *leaves = holes_leaves(&heap->holes);
    const uint8_t *states = heap->pages.states.at;
    unsigned shift = heap->layout.shift;
    Granule start = (Granule)(region->offset >> shift) + heap_margin(heap);
    Granule end = (Granule)((region->offset + region->bytes) >> shift);
    if (((size_t)region->base | region->bytes | region->offset) % heap->arena.unit)
        return "a region is not whole pages";
    if (!bit_is_set(leaves[leaf_index(start)].starts, start))
        return "a block runs into a region from before it";
    for (Granule next; start < end; start = next) {
        next = leaves_next(leaves, start);
        size_t last = (((size_t)next << shift) - 1) >> heap->pages.shift;
        if (next > end)
            return "a block runs out of its region";
        if (leaves_is_hole(leaves, start))
            continue;
        for (size_t page = (size_t)start << shift >> heap->pages.shift; page <= last; page++)
            if (states[page] != PAGE_USED)
                return "a block lies on a page that is not in use";
    }
    return leaves_is_hole(leaves, end) ? "the gap after a region is free" : NULL;
}

static const char *check_totals(const Heap *heap)
{
    const Arena *arena = &heap->arena;
    const uint8_t *states = heap->pages.states.at;
    size_t bytes = 0, resident = 0;
    for (unsigned i = 0; i < arena->count; i++)
        bytes += arena->regions[i].bytes;
    for (size_t page = 0; page < arena->high_mark >> heap->pages.shift; page++)
        resident += states[page] & (PAGE_USED | PAGE_IDLE) ? pages_size(&heap->pages) : 0;
    if (bytes != arena->bytes)
        return "the regions do not add up to the arena";
    if (resident != heap->pages.resident)
        return "the count of resident bytes is wrong";
    if (heap->options.limit && bytes + heap->mapped > heap->options.limit)
        return "the heap is past its limit";
    if (arena_end(arena) >> heap->layout.shift != heap->holes.end)
        return "the index and the arena end apart";
    return NULL;
}

const char *heap_check(const Heap *heap)
{
    const char *fault = holes_check(&heap->holes);
    if (!fault)
        fault = check_totals(heap);
    for (unsigned i = 0; !fault && i < heap->arena.count; i++)
        fault = check_region(heap, &heap->arena.regions[i]);
    return fault;
}
