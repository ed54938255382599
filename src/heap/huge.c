#include "src/heap/huge.h"

#include "src/os/os.h"

void huge_withdraw(Heap *heap)
{
    Range advised = heap->huge.advised;
    if (!advised.end)
        return;
    heap->huge.advised = (Range){0, 0};
    os_advise_huge(arena_address(&heap->arena, advised.start), advised.end - advised.start, false);
    pages_change(&heap->pages, advised, PAGE_FRESH, PAGE_DIRTY);
    pages_change(&heap->pages, advised, PAGE_PURGED, PAGE_DIRTY);
}

/* The first stretch of whole huge pages that overlap `pages` and are all zero. Both are offsets. */
static Range untouched_huge_pages(const Heap *heap, Range pages)
{
    const Region *region = arena_region_at(&heap->arena, pages.start);
    size_t huge = heap->set->huge_page, base = (size_t)region->base;
    size_t first = align_down(base + (pages.start - region->offset), huge);
    size_t at = region->offset + (size_max(first, align_up(base, huge)) - base);
    Range found = {0, 0};
    for (; at < pages.end && at + huge <= region->offset + region->bytes; at += huge) {
        if (pages_are_zero(&heap->pages, (Range){at, at + huge}))
            found = (Range){found.end ? found.start : at, at + huge};
        else if (found.end)
            break;
    }
    return found;
}

/* How many of the `bytes` of new pages under a block are taken to be filled. */
static size_t bytes_filled(Heap *heap, size_t bytes, size_t size, Purpose purpose)
{
    size_t page = pages_size(&heap->pages);
    if (purpose == FOR_SMALL_BLOCKS)
        return bytes;
    if (!huge_trusts(heap->set, size))
        return page;
    if (purpose == FOR_GROWING_BLOCK ||
        (size >= heap->set->huge_page / 2 && size <= LOAD(heap->set->reused_size)))
        return bytes;
    size_t trusted = size_min(size_min(bytes, HUGE_TRUSTED_START), heap->huge.turnover);
    heap->huge.turnover -= trusted;
    return size_max(trusted, page);
}

void huge_before_fault(Heap *heap, Range pages, size_t size, Purpose purpose)
{
    ASSERT(lock_is_taken(&heap->lock));
    Huge *state = &heap->huge;
    ptrdiff_t huge = (ptrdiff_t)heap->set->huge_page;
    /* A block that is cut from the high end of a hole shares its last page. */
    bool is_shared = pages_state(&heap->pages, pages.end - 1) == PAGE_USED;
    size_t bytes = pages.end - pages.start - (is_shared ? pages_size(&heap->pages) : 0);
    size_t touched = bytes_filled(heap, bytes, size, purpose);
    state->is_growing = true;
    state->credit += (ptrdiff_t)(touched + touched / HUGE_WASTE_SHARE) - (ptrdiff_t)bytes;
    ptrdiff_t most = HUGE_CREDIT_PAGES * huge;
    state->credit = state->credit > most ? most : state->credit < -huge ? -huge : state->credit;
    if (state->credit < 0 || heap->set->options.huge != HUGE_AUTO ||
        heap->pages.bytes[PAGE_USED] + bytes + huge / 2 < size_max(HUGE_FROM, 2 * huge))
        return;
    Range stretch = untouched_huge_pages(heap, pages);
    if (!stretch.end)
        return;
    huge_withdraw(heap);
    state->advised = stretch;
    char *address = arena_address(&heap->arena, stretch.start);
    os_advise_huge(address, stretch.end - stretch.start, true);
    /* If the kernel has no huge page to give, one call is still cheaper than a fault a page. */
    if (purpose == FOR_SMALL_BLOCKS)
        os_populate(address, huge);
}
