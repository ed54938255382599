#include "src/heap/mappings.h"

#include "src/heap/sweep.h"
#include "src/os/os.h"

#include <string.h>

void mappings_open(Mappings *mappings)
{
    *mappings = (Mappings){.threshold = MAPPING_THRESHOLD_MIN};
}

void mappings_close(Mappings *mappings)
{
    const Range *ranges = mappings->ranges.at;
    for (size_t i = 0; i < mappings->count; i++)
        os_unmap((void *)ranges[i].start, ranges[i].end - ranges[i].start);
    table_close(&mappings->ranges);
}

/* The place of the first mapping at or above an address. */
static size_t place_of(const Mappings *mappings, const void *block)
{
    const Range *ranges = mappings->ranges.at;
    size_t low = 0, high = mappings->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (ranges[middle].start < (size_t)block)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t bytes_of(const Mappings *mappings, const void *block)
{
    const Range *ranges = mappings->ranges.at;
    size_t place = place_of(mappings, block);
    bool found = place < mappings->count && ranges[place].start == (size_t)block;
    return found ? ranges[place].end - ranges[place].start : 0;
}

static void enter(Mappings *mappings, Heap *heap, void *block, size_t bytes)
{
    size_t place = place_of(mappings, block);
    Range *range = (Range *)mappings->ranges.at + place;
    memmove(range + 1, range, (mappings->count++ - place) * sizeof *range);
    *range = (Range){(size_t)block, (size_t)block + bytes};
    heap->mapped += bytes;
    sweep_at_peak(heap);
}

static void strike(Mappings *mappings, Heap *heap, const void *block)
{
    size_t place = place_of(mappings, block);
    Range *range = (Range *)mappings->ranges.at + place;
    heap->mapped -= range->end - range->start;
    memmove(range, range + 1, (--mappings->count - place) * sizeof *range);
}

void *mappings_allocate(Mappings *mappings, Heap *heap, size_t size, size_t alignment, bool zeroed)
{
    size_t bytes = align_up(size_max(size, 1), os_page_size());
    void *block = NULL;
    lock_take(&heap->lock);
    if (mappings->count < MAPPINGS_MAX && bytes <= heap_room(heap) &&
        table_reserve(&mappings->ranges, MAPPINGS_MAX * sizeof(Range)))
        block = os_map_aligned(bytes, alignment);
    if (block) {
        enter(mappings, heap, block, bytes);
        huge_advise_mapping(&heap->huge, block, bytes, zeroed);
    }
    lock_drop(&heap->lock);
    return block;
}

size_t mappings_usable(Mappings *mappings, Heap *heap, const void *block)
{
    lock_take(&heap->lock);
    size_t bytes = bytes_of(mappings, block);
    lock_drop(&heap->lock);
    return bytes;
}

bool mappings_free(Mappings *mappings, Heap *heap, void *block)
{
    lock_take(&heap->lock);
    size_t bytes = bytes_of(mappings, block);
    if (bytes && heap->huge.sample.start == (size_t)block)
        huge_look(&heap->huge);
    if (bytes)
        strike(mappings, heap, block);
    if (bytes >= mappings->threshold && bytes < MAPPING_THRESHOLD_MAX)
        STORE(mappings->threshold, bytes + 1);
    lock_drop(&heap->lock);
    /* Unmapping can be refused when it would split a mapping; the pages still go back. */
    if (bytes && !os_unmap(block, bytes))
        os_discard(block, bytes);
    return bytes;
}

static void *remap(Mappings *mappings, Heap *heap, void *block, size_t old_bytes, size_t bytes)
{
    if (bytes > old_bytes && bytes - old_bytes > heap_room(heap))
        return NULL;
    /* A growing block is its own best sample. */
    huge_note_block(&heap->huge, block, old_bytes);
    huge_look(&heap->huge);
    void *moved = os_remap(block, old_bytes, bytes);
    if (moved) {
        strike(mappings, heap, block);
        enter(mappings, heap, moved, bytes);
        huge_advise_mapping(&heap->huge, moved, bytes, false);
    }
    return moved;
}

void *mappings_resize(Mappings *mappings, Heap *heap, void *block, size_t size)
{
    size_t bytes = align_up(size, os_page_size());
    void *moved = NULL;
    lock_take(&heap->lock);
    size_t old_bytes = bytes_of(mappings, block);
    /* Room to grow into costs only addresses, and spares a system call on every small step. */
    size_t roomy = align_up(old_bytes + old_bytes / 8, os_page_size());
    if (bytes <= old_bytes && bytes > old_bytes - old_bytes / 8)
        moved = block;
    else if (bytes > old_bytes && bytes < roomy && !heap->options.limit)
        moved = remap(mappings, heap, block, old_bytes, roomy);
    if (!moved)
        moved = remap(mappings, heap, block, old_bytes, bytes);
    lock_drop(&heap->lock);
    return moved;
}
