#include "src/heap/heap.h"

#include "src/os/clock.h"
#include "src/os/os.h"

void heap_open(Heap *heap, HeapSet *set, const Layout *layout, unsigned number)
{
    heap->set = set;
    heap->number = number;
    heap->key = set->key;
    heap->huge.credit = number ? 0 : HUGE_CREDIT_PAGES * (ptrdiff_t)set->huge_page;
    heap->layout = *layout;
    heap->pages.shift = bit_highest(os_page_size());
    holes_open(&heap->holes, layout->order);
    heap->holes.shared = true;
    arena_open(&heap->arena, os_page_size(), set->options.use_break && !number);
}

void heap_close(Heap *heap)
{
    for (unsigned i = 0; i < heap->arena.count; i++)
        os_unmap(heap->arena.regions[i].base, heap->arena.regions[i].bytes);
    holes_close(&heap->holes);
    table_close(&heap->pages.states);
    table_close(&heap->purge.witness);
}

Fault heap_fault(const Heap *heap, size_t offset)
{
    ASSERT(lock_is_taken(&heap->lock));
    bool could_be_block = offset % BLOCK_ALIGNMENT == 0;
    return could_be_block && holes_cover(&heap->holes, granule_at(offset)) ? FAULT_DOUBLE_FREE
                                                                           : FAULT_INVALID_POINTER;
}

Granule heap_block_size_slowly(Heap *heap, size_t offset, const void *block)
{
    for (;; os_sleep(LOCK_SLEEP_NS)) {
        bool locked = lock_take(&heap->lock);
        Granule count = heap_peek_block(heap, offset);
        Fault fault = locked && !count ? heap_fault(heap, offset) : FAULT_INVALID_POINTER;
        if (locked)
            lock_drop(&heap->lock);
        if (count)
            return count;
        /* During a fork, a live block is soon seen without the lock. Misuse can wait for its end.
         */
        if (locked || lock_any_abandoned())
            message_abort(fault, block);
    }
}

/* A signal handler may have interrupted a change to the index, so the result is only a guess. */
static size_t top_hole_bytes(Heap *heap)
{
    if (!lock_try(&heap->lock))
        return 0;
    size_t bytes = offset_of(hole_size(holes_top(&heap->holes)));
    lock_drop(&heap->lock);
    return bytes;
}

READS_RACILY void heap_measure(Heap *heap, Usage *usage)
{
    const size_t *pages = heap->pages.bytes;
    size_t resident = pages[PAGE_USED] + pages[PAGE_DIRTY] + pages[PAGE_PURGING];
    size_t arena = heap->arena.bytes;
    size_t blocks = offset_of(heap->holes.carved + heap->arena.count * heap_margin(heap));
    size_t holes = arena - size_min(blocks, arena);
    size_t returned = size_min(arena - size_min(resident, arena), holes);
    usage->arena += arena;
    usage->holes += holes;
    usage->returned += returned;
    usage->free_resident += holes - returned;
    usage->hole_count += heap->holes.count;
    usage->top_hole += size_min(top_hole_bytes(heap), holes);
    usage->index += holes_index_bytes(&heap->holes) + (arena >> heap->pages.shift);
}
