#include "src/heap/purge.h"

#include "src/heap/huge.h"
#include "src/os/os.h"

/* A hole's leaves go back only where they fill whole pages, which takes a run this long. */
#define RUN_WITH_LEAVES (512 * KIB)

/* A whole huge page goes back many times faster than its parts, so it is preferred. */
static Range choose_run(Heap *heap, size_t wanted)
{
    size_t huge = heap->set->huge_page;
    Range dirty = pages_highest_dirty(&heap->pages, wanted + 2 * huge);
    size_t bytes = dirty.end - dirty.start;
    size_t above = ((size_t)arena_address(&heap->arena, dirty.start) + bytes) % huge;
    if (bytes >= above + huge)
        return (Range){dirty.end - above - huge, dirty.end - above};
    return (Range){dirty.end - size_min(bytes, wanted), dirty.end};
}

size_t purge_choose(Heap *heap, size_t wanted)
{
    Purge *purge = &heap->purge;
    ASSERT(lock_is_taken(&heap->lock) && lock_is_taken(&purge->lock) && !purge->count);
    size_t bytes = 0;
    wanted = align_up(wanted, pages_size(&heap->pages));
    while (purge->count < COUNT_OF(purge->runs) && bytes < wanted &&
           heap->pages.bytes[PAGE_DIRTY]) {
        Range pages = choose_run(heap, wanted - bytes);
        pages_set_run(&heap->pages, pages, PAGE_PURGING);
        if (huge_is_advised(heap, pages))
            huge_withdraw(heap);
        purge->runs[purge->count].pages = pages;
        purge->runs[purge->count++].address = arena_address(&heap->arena, pages.start);
        bytes += pages.end - pages.start;
    }
    return bytes;
}

void purge_run(Heap *heap)
{
    Purge *purge = &heap->purge;
    ASSERT(lock_is_taken(&purge->lock));
    bool works =
        purge->count && table_reserve(&purge->witness, 1) && os_purge_works(purge->witness.at);
    for (size_t i = 0; i < purge->count; i++) {
        Range pages = purge->runs[i].pages;
        if (!works || !os_purge(purge->runs[i].address, pages.end - pages.start))
            purge->runs[i].address = NULL;
    }
}

void purge_record(Heap *heap)
{
    Purge *purge = &heap->purge;
    ASSERT(lock_is_taken(&heap->lock) && lock_is_taken(&purge->lock));
    for (size_t i = 0; i < purge->count; i++) {
        Range pages = purge->runs[i].pages;
        if (!purge->runs[i].address)
            continue;
        pages_set_run(&heap->pages, pages, PAGE_PURGED);
        if (pages.end - pages.start >= RUN_WITH_LEAVES)
            holes_discard(&heap->holes, (Hole){granule_at(pages.start), granule_at(pages.end)});
    }
    purge->count = 0;
}

void purge_await(Heap *heap)
{
    if (!lock_take(&heap->purge.lock))
        return;
    purge_record(heap);
    lock_drop(&heap->purge.lock);
}
