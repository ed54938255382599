#include "src/heap/residency.h"

#include "src/heap/heap_set.h"
#include "src/heap/reclaim.h"
#include "src/os/os.h"
#include "src/tuning.h"

/* Widens a range of offsets to whole huge pages. The result is addresses, inside the region. */
static Range huge_pages_around(const Heap *heap, const Region *region, Range range)
{
    size_t huge = heap->set->huge_page, base = (size_t)region->base;
    size_t start = align_down(base + (range.start - region->offset), huge);
    size_t end = align_up(base + (range.end - region->offset), huge);
    return (Range){size_max(start, base), size_min(end, base + region->bytes)};
}

static Range shifted(Range range, size_t by)
{
    return (Range){range.start + by, range.end + by};
}

/* Whole huge pages at a time, which spares system calls. */
static NOINLINE bool map_again(Heap *heap, Range range)
{
    while (range.start < range.end && pages_state(&heap->pages, range.start) != PAGE_UNMAPPED)
        range.start = pages_run(&heap->pages, range).end;
    if (range.start == range.end)
        return true;
    const Region *region = arena_region_at(&heap->arena, range.start);
    size_t to_offset = region->offset - (size_t)region->base;
    Range rest = shifted(huge_pages_around(heap, region, range), to_offset);
    for (Range run; rest.start < rest.end; rest.start = run.end) {
        run = pages_run(&heap->pages, rest);
        if (pages_state(&heap->pages, run.start) != PAGE_UNMAPPED)
            continue;
        char *address = (char *)(run.start - to_offset);
        size_t bytes = run.end - run.start;
        if (!heap_set_charge(heap->set, bytes))
            return false;
        if (arena_map_at(address, bytes) != MAP_DONE) {
            heap_set_refund(heap->set, bytes);
            return false;
        }
        os_advise_huge(address, bytes, heap->set->options.huge == HUGE_ALWAYS);
        pages_set_run(&heap->pages, run, PAGE_PURGED);
    }
    return true;
}

Range residency_find_lost(Heap *heap, Hole hole)
{
    Range rest = heap_pages_inside(heap, hole);
    for (Range run; rest.start < rest.end; rest.start = run.end) {
        run = pages_run(&heap->pages, rest);
        if (pages_state(&heap->pages, run.start) != PAGE_UNMAPPED)
            continue;
        char *address = arena_address(&heap->arena, run.start);
        MapResult result = arena_map_at(address, run.end - run.start);
        if (result == MAP_DONE)
            os_unmap(address, run.end - run.start);
        if (result == MAP_OCCUPIED) {
            pages_set_run(&heap->pages, run, PAGE_LOST);
            return run;
        }
    }
    return (Range){0, 0};
}

void residency_withdraw_advice(Heap *heap)
{
    Range advised = heap->advised;
    if (!advised.end)
        return;
    heap->advised = (Range){0, 0};
    os_advise_huge(arena_address(&heap->arena, advised.start), advised.end - advised.start, false);
    pages_change(&heap->pages, advised, PAGE_FRESH, PAGE_DIRTY);
    pages_change(&heap->pages, advised, PAGE_PURGED, PAGE_DIRTY);
}

void residency_forget(Heap *heap, Range pages)
{
    if (pages.start < heap->advised.end && heap->advised.start < pages.end)
        residency_withdraw_advice(heap);
}

/* The first stretch of whole huge pages in `around` that are all zero. Both are addresses. */
static Range untouched_huge_pages(const Heap *heap, Range around, size_t to_offset)
{
    size_t huge = heap->set->huge_page, at = align_up(around.start, huge);
    Range found = {0, 0};
    for (; at + huge <= around.end; at += huge) {
        if (pages_are_zero(&heap->pages, shifted((Range){at, at + huge}, to_offset)))
            found = (Range){found.end ? found.start : at, at + huge};
        else if (found.end)
            break;
    }
    return found;
}

/*
 * Only the newest stretch is advised. Pages stay huge once they are, so the advice can move on,
 * and the heap never has more than three mappings for it.
 */
static void consider_huge_pages(Heap *heap, Range range, PageState state)
{
    const Region *region = arena_region_at(&heap->arena, range.start);
    size_t to_offset = region->offset - (size_t)region->base, huge = heap->set->huge_page;
    size_t used = pages_used_bytes(&heap->pages);
    if (used + (range.end - range.start) < size_max(HUGE_FROM, 2 * huge) - huge / 2)
        return;
    Range stretch = untouched_huge_pages(heap, huge_pages_around(heap, region, range), to_offset);
    if (!stretch.end)
        return;
    Evidence *evidence = &heap->evidence;
    /* The first sample is what the region holds so far. */
    if (!evidence->to_offset)
        *evidence = (Evidence){.sample = {(size_t)region->base, stretch.start}, to_offset};
    evidence_probe(evidence, &heap->pages, used);
    size_t bytes = align_down(evidence_allowance(evidence, huge), huge);
    bytes = size_min(bytes, stretch.end - stretch.start);
    evidence->sample = stretch;
    evidence->to_offset = to_offset;
    evidence->advised = bytes;
    if (!bytes)
        return;
    residency_withdraw_advice(heap);
    os_advise_huge((void *)stretch.start, bytes, true);
    heap->advised = shifted((Range){stretch.start, stretch.start + bytes}, to_offset);
    /* If the kernel has no huge page to give, one call is still cheaper than a fault a page. */
    if (state == PAGE_FILLED)
        os_populate((void *)stretch.start, huge);
}

/* Before the first page of `rest` that is not resident is used. */
static NOINLINE void prepare_to_fault(Heap *heap, Range rest, PageState state)
{
    if (heap->set->options.huge == HUGE_AUTO)
        consider_huge_pages(heap, rest, state);
    heap->grew = true;
    /* Faults take far longer than a look at the clock, which tells whether they earn anything. */
    local_tick_after(0, heap->set->options.watched);
}

bool residency_use(Heap *heap, Range range, PageState state, Range *zeros)
{
    ASSERT(lock_is_taken(&heap->lock) && page_is_used(state));
    Pages *pages = &heap->pages;
    Range rest = pages_around(pages, range), run;
    if (UNLIKELY(pages->bytes[PAGE_UNMAPPED]) && !map_again(heap, rest))
        return false;
    bool is_prepared = false;
    size_t faulted = 0, refaulted = 0;
    Range stretch = *zeros = (Range){range.start, range.start};
    for (; rest.start < rest.end; rest.start = run.end) {
        run = pages_run(pages, rest);
        PageState old = pages_state(pages, run.start);
        if (page_is_zero(old) && !is_prepared) {
            is_prepared = true;
            prepare_to_fault(heap, rest, state);
            /* Moving the advice on can have made some of these pages dirty. */
            run.end = run.start;
            continue;
        }
        stretch.end = size_min(run.end, range.end);
        if (!page_is_zero(old))
            stretch.start = stretch.end;
        else if (stretch.end - stretch.start > zeros->end - zeros->start)
            *zeros = stretch;
        if (old == PAGE_PURGING)
            reclaim_await_purge(heap);
        if (old == PAGE_PURGING || page_is_zero(old))
            faulted += run.end - run.start;
        if (old == PAGE_PURGING || old == PAGE_PURGED)
            refaulted += run.end - run.start;
        if (!page_is_used(old))
            pages_set_run(pages, run, state);
    }
    reclaim_note_use(heap, faulted, refaulted);
    return true;
}

void residency_release(Heap *heap, Hole hole, Hole freed)
{
    ASSERT(lock_is_taken(&heap->lock));
    Pages *pages = &heap->pages;
    /* A hole below the block no longer needs its last granule. */
    size_t start =
        heap_offset(heap, freed.start) - heap_offset(heap, freed.start ? heap_margin(heap) : 0);
    Range inside = heap_pages_inside(heap, hole);
    Range rest = pages_around(pages, (Range){start, heap_offset(heap, freed.end)});
    rest = (Range){size_max(rest.start, inside.start), size_min(rest.end, inside.end)};
    size_t released = 0;
    for (Range run; rest.start < rest.end; rest.start = run.end) {
        run = pages_run(pages, rest);
        if (page_is_used(pages_state(pages, run.start))) {
            pages_set_run(pages, run, PAGE_DIRTY);
            released += run.end - run.start;
        }
    }
    if (released)
        reclaim_note_free(heap, released);
}
