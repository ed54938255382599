#include "src/heap/sweep.h"

/* Smaller holes are likely to be filled soon by a heap that is growing, and pages are dear. */
#define PEAK_HOLE_MIN (256 * KIB)
enum { PEAK_HOLE_SHARE = 32, CEILING_STEP_SHARE = 64 };

typedef struct {
    Heap *heap;
    bool aging;
    size_t purged;
    size_t ragged;
} Sweep;

static void sweep_hole(void *context, Hole hole)
{
    Sweep *sweep = context;
    Heap *heap = sweep->heap;
    size_t page = pages_size(&heap->pages);
    Granule end = hole.end - heap_margin(heap);
    Range range = {align_up((size_t)hole.start << heap->layout.shift, page),
                   align_down((size_t)end << heap->layout.shift, page)};
    if (range.start >= range.end)
        return;
    char *address = arena_address(&heap->arena, range.start);
    size_t purged = pages_sweep(&heap->pages, range, address, sweep->aging);
    if (purged)
        holes_discard(&heap->holes, hole);
    sweep->purged += purged;
    sweep->ragged += size_min(purged, HUGE_PAGE);
}

static size_t sweep_holes(Heap *heap, size_t least_bytes, bool aging)
{
    Sweep sweep = {heap, aging, 0, 0};
    holes_each(&heap->holes, (Granule)(least_bytes >> heap->layout.shift), sweep_hole, &sweep);
    huge_after_sweep(&heap->huge, &heap->arena, sweep.ragged, heap->pages.resident);
    return sweep.purged;
}

void sweep_aged(Heap *heap)
{
    if (!heap->sweeps_due)
        return;
    heap->sweeps_due--;
    sweep_holes(heap, SWEEP_HOLE_MIN, true);
    /* Nothing has been freed for a whole interval, so the top is not about to be needed. */
    if (!heap->sweeps_due)
        heap_shrink(heap, HUGE_PAGE);
}

bool sweep_all(Heap *heap)
{
    size_t arena_bytes = heap->arena.bytes;
    size_t purged = sweep_holes(heap, pages_size(&heap->pages), false);
    heap_shrink(heap, 0);
    return purged || heap->arena.bytes < arena_bytes;
}

void sweep_at_peak(Heap *heap)
{
    /* A program that needs its purged pages again earns room to keep them next time. */
    size_t taken = heap->pages.resident + heap->mapped;
    if (taken <= heap->ceiling)
        return;
    size_t earned = heap->pages.refaulted;
    heap->pages.refaulted = 0;
    if (heap->sweeps_due && taken > heap->ceiling + earned)
        taken -= sweep_holes(heap, size_max(PEAK_HOLE_MIN, taken / PEAK_HOLE_SHARE), false);
    heap->ceiling =
        size_max(heap->ceiling + earned, taken + size_max(MIB, taken / CEILING_STEP_SHARE));
}

Range sweep_use_slowly(Heap *heap, Range range)
{
    Range zeros = pages_use(&heap->pages, range);
    sweep_at_peak(heap);
    if (zeros.end > zeros.start)
        huge_note_block(&heap->huge, arena_address(&heap->arena, range.start),
                        range.end - range.start);
    huge_after_use(&heap->huge, &heap->arena, heap->pages.resident);
    return zeros;
}
