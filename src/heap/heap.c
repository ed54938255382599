#include "src/heap/heap.h"

#include "src/os/os.h"
#include "src/tuning.h"

void heap_open(Heap *heap, HeapSet *set, const Layout *layout, unsigned number)
{
    heap->set = set;
    heap->number = number;
    heap->shift = number < FINE_HEAPS_MAX ? BLOCK_SHIFT : COARSE_SHIFT;
    heap->key = set->key;
    heap->layout = *layout;
    heap->pages.shift = bit_highest(os_page_size());
    holes_open(&heap->holes, layout->order);
    heap->holes.shared = true;
    arena_open(&heap->arena, os_page_size(), set->options.use_break && !number);
}

void heap_close(Heap *heap)
{
    for (unsigned i = 0; i < heap->arena.count; i++) {
        const Region *region = &heap->arena.regions[i];
        Range rest = {region->offset, region->offset + region->bytes};
        for (Range run; rest.start < rest.end; rest.start = run.end) {
            run = pages_run(&heap->pages, rest);
            if (pages_state(&heap->pages, run.start) != PAGE_UNMAPPED)
                os_unmap(region->base + (run.start - region->offset), run.end - run.start);
        }
    }
    holes_close(&heap->holes);
    table_close(&heap->pages.states);
    table_close(&heap->reclaim.witness);
}

Fault heap_fault(const Heap *heap, size_t offset)
{
    ASSERT(lock_is_taken(&heap->lock));
    bool could_be_block = offset % BLOCK_ALIGNMENT == 0;
    return could_be_block && holes_cover(&heap->holes, heap_granule(heap, offset))
               ? FAULT_DOUBLE_FREE
               : FAULT_INVALID_POINTER;
}

Granule heap_block_size_slowly(Heap *heap, size_t offset, const void *block)
{
    for (;; os_sleep(FORK_PATIENCE_NS)) {
        bool locked = lock_take(&heap->lock);
        Granule count =
            heap_offset(heap, heap_margin(heap)) <= offset ? heap_peek_block(heap, offset) : 0;
        if (locked) {
            Fault fault = count ? FAULT_CORRUPTION : heap_fault(heap, offset);
            lock_drop(&heap->lock);
            if (!count)
                message_abort(fault, block);
        }
        /* During a fork, a live block is soon seen without the lock. Misuse can wait. */
        if (count)
            return count;
    }
}

/* A signal handler may have interrupted a change to the index, so the result is only a guess. */
static size_t top_hole_bytes(Heap *heap)
{
    if (!lock_try(&heap->lock))
        return 0;
    size_t bytes = heap_offset(heap, hole_size(holes_top(&heap->holes)));
    lock_drop(&heap->lock);
    return bytes;
}

READS_RACILY void heap_measure(Heap *heap, Usage *usage)
{
    const size_t *pages = heap->pages.bytes;
    size_t resident = pages[PAGE_USED] + pages[PAGE_FILLED] + pages[PAGE_DIRTY] +
                      pages[PAGE_PURGING] + pages[PAGE_STUCK];
    size_t all = heap->arena.bytes, arena = all - size_min(pages[PAGE_UNMAPPED], all);
    size_t blocks = heap_offset(heap, heap->holes.carved + heap->arena.count * heap_margin(heap));
    size_t holes = arena - size_min(blocks, arena);
    size_t returned = size_min(arena - size_min(resident, arena), holes);
    usage->arena += arena;
    usage->holes += holes;
    usage->returned += returned;
    usage->free_resident += holes - returned;
    usage->hole_count += heap->holes.count;
    usage->top_hole += size_min(top_hole_bytes(heap), holes);
    usage->index += holes_index_bytes(&heap->holes) + (all >> heap->pages.shift);
}
