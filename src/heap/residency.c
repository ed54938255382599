#include "src/heap/residency.h"

#include "src/heap/purge.h"
#include "src/heap/reclaim.h"

Range residency_use(Heap *heap, Range range, Purpose purpose)
{
    ASSERT(lock_is_taken(&heap->lock));
    Pages *pages = &heap->pages;
    Range rest = pages_around(pages, range), zeros = {range.start, range.start}, stretch = zeros;
    size_t refaulted = 0;
    bool faults = false;
    for (Range run; rest.start < rest.end; rest.start = run.end) {
        if (UNLIKELY(pages_state(pages, rest.start) == PAGE_PURGING))
            purge_await(heap);
        if (!faults && page_is_zero(pages_state(pages, rest.start))) {
            faults = true;
            huge_before_fault(heap, rest, range.end - range.start, purpose);
        }
        /* Only now, as either call may have changed the states. */
        run = pages_run(pages, rest);
        PageState old = pages_state(pages, run.start);
        stretch.end = size_min(run.end, range.end);
        if (!page_is_zero(old))
            stretch.start = stretch.end;
        else if (stretch.end - stretch.start > zeros.end - zeros.start)
            zeros = stretch;
        refaulted += old == PAGE_PURGED ? run.end - run.start : 0;
        if (old != PAGE_USED)
            pages_set_run(pages, run, PAGE_USED);
    }
    if (faults)
        reclaim_note_fault(heap, range.end - range.start, refaulted);
    else
        reclaim_note_use(heap, range.end - range.start);
    return zeros;
}

void residency_release(Heap *heap, Hole hole, Hole freed)
{
    ASSERT(lock_is_taken(&heap->lock));
    /* A hole below the block no longer needs its last granule. */
    size_t start = offset_of(freed.start - (freed.start ? heap_margin(heap) : 0));
    Range inside = heap_pages_inside(heap, hole);
    Range around = pages_around(&heap->pages, (Range){start, offset_of(freed.end)});
    Range emptied = {size_max(around.start, inside.start), size_min(around.end, inside.end)};
    size_t released = pages_change(&heap->pages, emptied, PAGE_USED, PAGE_DIRTY);
    heap->huge.turnover += released;
    if (released)
        reclaim_note_idle(heap, released);
}
