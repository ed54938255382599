#include "src/heap/purge.h"

#include "src/heap/heap_set.h"
#include "src/heap/residency.h"
#include "src/os/os.h"
#include "src/tuning.h"

/* A hole's leaves go back only where they fill whole pages, which takes a run this long. */
#define RUN_WITH_LEAVES (512 * KIB)

typedef struct {
    Range pages;
    char *address; /* NULL if the system refused it */
} Run;

/* A whole huge page goes back many times faster than its parts, so it is preferred. */
static Run choose_run(Heap *heap, size_t wanted)
{
    size_t huge = heap->set->huge_page;
    Range dirty = pages_highest_dirty(&heap->pages, wanted + 2 * huge);
    if (!dirty.end)
        return (Run){dirty, NULL};
    size_t start = (size_t)arena_address(&heap->arena, dirty.start);
    size_t end = start + (dirty.end - dirty.start), whole_end = align_down(end, huge);
    Range chosen = {end - size_min(end - start, wanted), end};
    if (whole_end >= start + huge)
        chosen = (Range){whole_end - huge, whole_end};
    size_t to_offset = dirty.start - start;
    return (Run){{chosen.start + to_offset, chosen.end + to_offset}, (char *)chosen.start};
}

static void finish_run(Heap *heap, Run run, bool works)
{
    /* Another thread may have taken some of the pages meanwhile. */
    size_t bytes = pages_change(&heap->pages, run.pages, PAGE_PURGING,
                                works && run.address ? PAGE_PURGED : PAGE_STUCK);
    if (bytes >= RUN_WITH_LEAVES && bytes == run.pages.end - run.pages.start)
        holes_discard(&heap->holes, (Hole){heap_granule(heap, run.pages.start),
                                           heap_granule(heap, run.pages.end)});
}

size_t purge_step(Heap *heap, size_t wanted)
{
    Reclaim *reclaim = &heap->reclaim;
    ASSERT(lock_is_taken(&reclaim->turn) && lock_is_taken(&heap->lock));
    Run runs[PURGE_STEP_CALLS];
    size_t count = 0, bytes = 0;
    wanted = align_up(wanted, pages_size(&heap->pages));
    for (; count < COUNT_OF(runs) && bytes < wanted; count++) {
        Run run = runs[count] = choose_run(heap, wanted - bytes);
        if (!run.address)
            break;
        pages_set_run(&heap->pages, run.pages, PAGE_PURGING);
        residency_forget(heap, run.pages);
        bytes += run.pages.end - run.pages.start;
    }
    if (!count)
        return 0;
    lock_take(&reclaim->in_flight);
    lock_drop(&heap->lock);
    for (size_t i = 0; i < count; i++)
        if (!os_purge(runs[i].address, runs[i].pages.end - runs[i].pages.start))
            runs[i].address = NULL;
    lock_drop(&reclaim->in_flight);
    bool works = table_reserve(&reclaim->witness, 1) && os_purge_works(reclaim->witness.at);
    lock_take(&heap->lock);
    for (size_t i = 0; i < count; i++)
        finish_run(heap, runs[i], works);
    return bytes;
}

/*
 * Whether the system is placing mappings far from a region, as Linux does. An emulator may fill the
 * lowest gap that it finds, and one of our own mappings inside an arena would be taken for a hole.
 */
static bool stays_vacant(const Heap *heap, size_t address)
{
    const size_t far = 1024 * GIB;
    size_t mapping = (size_t)heap->pages.states.at;
    return size_max(mapping, address) - size_min(mapping, address) > far;
}

static void unmap_inside(void *context, Hole hole)
{
    Heap *heap = context;
    Pages *pages = &heap->pages;
    Range rest = heap_pages_inside(heap, hole);
    size_t to_address = (size_t)arena_address(&heap->arena, rest.start) - rest.start;
    if (!stays_vacant(heap, rest.start + to_address))
        return;
    /* The last page stays, as it may be the heap's last, where a policy writes when it grows. */
    rest.end -= pages_size(pages);
    while (rest.start < rest.end) {
        Range gap = {rest.start, rest.start};
        while (gap.end < rest.end && page_is_zero(pages_state(pages, gap.end)))
            gap.end = pages_run(pages, (Range){gap.end, rest.end}).end;
        rest.start = gap.end > gap.start ? gap.end : pages_run(pages, rest).end;
        bool is_advised = gap.start < heap->advised.end && heap->advised.start < gap.end;
        if (gap.end - gap.start < UNMAP_RUN_MIN || is_advised ||
            !os_unmap((void *)(gap.start + to_address), gap.end - gap.start))
            continue;
        pages_change(pages, gap, PAGE_FRESH, PAGE_UNMAPPED);
        pages_change(pages, gap, PAGE_PURGED, PAGE_UNMAPPED);
        heap_set_refund(heap->set, gap.end - gap.start);
        holes_discard(&heap->holes,
                      (Hole){heap_granule(heap, gap.start), heap_granule(heap, gap.end)});
    }
}

void purge_addresses(Heap *heap, size_t least)
{
    if (heap->set->options.exact)
        return;
    heap_shrink(heap);
    holes_each(&heap->holes, heap_granule(heap, least), unmap_inside, heap);
}
