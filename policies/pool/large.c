#include "policies/pool/large.h"

#include "src/heap/reclaim.h"

/* Rounding up pays only for a block that will come back and be used again. */
size_t large_size_for(Heap *heap, size_t size, size_t alignment)
{
    unsigned class = class_for(size, alignment);
    if (class && (class < SLAB_CLASSES || alignment > BLOCK_ALIGNMENT))
        return class_sizes[class];
    if (class && large_class(heap, class)->merged) {
        large_class(heap, class)->merged--;
        return class_sizes[class];
    }
    size = align_up(size, BLOCK_ALIGNMENT);
    return alignment > BLOCK_ALIGNMENT ? size : STAGGERED(size);
}

void loose_list(Heap *heap, size_t offset, size_t size)
{
    *loose_bytes_for(heap, size) += size;
    unsigned class = class_exactly(size);
    if (pool_cover(heap) && class >= SLAB_CLASSES)
        STORE(page_table_entry(&pool_of(heap)->table, offset)->grid,
              grid_for(arena_address(&heap->arena, offset), class));
}

void loose_unlist(Heap *heap, size_t offset, size_t size)
{
    *loose_bytes_for(heap, size) -= size;
    PageEntry *entry = page_table_entry(&pool_of(heap)->table, offset);
    /* A block that is shorter than a page can share one with the start of a large block. */
    if (size >= MAP_PAGE && entry && entry->grid)
        STORE(entry->grid, 0);
}

void loose_merge(Heap *heap, size_t offset, const void *block)
{
    Granule start = fit_gate(heap, &pool_fit, offset, block);
    size_t size = offset_of(holes_block_size(&heap->holes, start));
    if (size > SLAB_SIZE_MAX && size <= CLASS_SIZE_MAX)
        large_class(heap, class_of(size))->merged++;
    loose_unlist(heap, offset, size);
    fit_free(heap, &pool_fit, start);
}

void large_keep(Heap *heap, PageEntry *entry, size_t offset, const void *block)
{
    size_t class = grid_class(entry->grid);
    LargeClass *spare = large_class(heap, class);
    if (UNLIKELY(entry->link))
        fit_abort(heap, FAULT_DOUBLE_FREE, block);
    entry->link = spare->count++ ? spare->newest + LINK_FIRST : LINK_END;
    spare->newest = granule_at(offset);
    heap->reclaim.cached += class_sizes[class];
}

/* Returns the block's offset. */
INLINE size_t pop(Heap *heap, unsigned class)
{
    LargeClass *spare = large_class(heap, class);
    size_t offset = offset_of(spare->newest);
    PageEntry *entry = (PageEntry *)pool_of(heap)->table.entries.at + (offset >> MAP_PAGE_SHIFT);
    spare->count--;
    spare->newest = entry->link - LINK_FIRST;
    entry->link = 0;
    heap->reclaim.cached -= class_sizes[class];
    return offset;
}

size_t large_take(Heap *heap, unsigned class, void **end, size_t wanted)
{
    ASSERT(lock_is_taken(&heap->lock));
    size_t count = size_min(wanted, large_class(heap, class)->count);
    for (size_t i = 0; i < count; i++)
        *--end = arena_address(&heap->arena, pop(heap, class));
    reclaim_note_use(heap, count * class_sizes[class]);
    return count;
}

size_t large_merge_spare(Heap *heap, size_t bytes)
{
    size_t done = 0;
    for (unsigned class = CLASS_COUNT; done < bytes && --class >= SLAB_CLASSES;)
        for (; done < bytes && large_class(heap, class)->count; done += class_sizes[class])
            loose_merge(heap, pop(heap, class), NULL);
    return done;
}
