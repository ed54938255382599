#include "policies/pool/returns.h"

#include "policies/pool/dissolve.h"
#include "policies/pool/large.h"
#include "policies/pool/remote.h"
#include "src/heap/reclaim.h"

/* Takes back the leading blocks that lie in one slab, and returns the first that does not. */
INLINE void **take_back_run(Heap *heap, SlabRef ref, void **first, void **end)
{
    Slab *slab = slab_at(heap, ref);
    size_t bytes = slab_bytes(slab), magic = page_map.magics[slab->class];
    const char *start = slab->start;
    size_t offset = (size_t)((char *)*first - start);
    void **next = first;
    do {
        size_t number = offset * magic >> 32;
        /* The mark catches a second free at once, unless the program wrote over it. */
        if (UNLIKELY(bit_test_and_set(&slab->bits[number / 64], number)))
            fit_abort(heap, FAULT_DOUBLE_FREE, *next);
    } while (++next < end && (offset = (size_t)((char *)*next - start)) < bytes);
    slab->spare = (uint16_t)(slab->spare + (next - first));
    pool_of(heap)->classes[slab->class].spare += (size_t)(next - first);
    if (UNLIKELY(slab->spare >= slab->rises_at))
        slab_set_level(heap, ref, slab_level_for(slab));
    return next;
}

/* Takes back the blocks that lie in one region. Moves the rest to the front, and counts them. */
static size_t take_back_region(Heap *heap, const Region *region, void **blocks, size_t count)
{
    static const PageEntry no_entry;
    const PageTable *table = &pool_of(heap)->table;
    PageEntry *entries = page_table_entry(table, region->offset);
    size_t covered = entries ? size_min(table->covered - region->offset, region->bytes) : 0;
    size_t kept = 0;
    void **others = blocks;
    for (void **next = blocks, **end = blocks + count; next < end;) {
        size_t within = (size_t)((char *)*next - region->base);
        PageEntry *entry =
            LIKELY(within < covered) ? &entries[within >> MAP_PAGE_SHIFT] : (PageEntry *)&no_entry;
        if (LIKELY(entry_has_slab(entry))) {
            next = take_back_run(heap, entry->slab, next, end);
        } else if (entry_has_large(entry, *next)) {
            kept += class_sizes[grid_class(entry->grid)];
            large_keep(heap, entry, region->offset + within, *next++);
        } else if (within < region->bytes) {
            loose_merge(heap, region->offset + within, *next++);
        } else {
            *others++ = *next++;
        }
    }
    if (kept)
        reclaim_note_idle(heap, kept);
    return (size_t)(others - blocks);
}

static void take_back(Heap *heap, void **blocks, size_t count)
{
    while (count) {
        size_t offset = arena_offset(&heap->arena, blocks[0]);
        if (UNLIKELY(offset == ARENA_OUTSIDE))
            fit_abort(heap, FAULT_DOUBLE_FREE, blocks[0]);
        count = take_back_region(heap, arena_region_at(&heap->arena, offset), blocks, count);
    }
}

size_t returns_receive(Heap *heap)
{
    size_t bytes = LOAD(heap->remote.batches) ? remote_receive(heap, take_back) : 0;
    heap->reclaim.untrimmed += bytes;
    return bytes;
}

/* Moves the blocks that lie outside a heap to the front, and counts them. */
static size_t sort_out(const Heap *heap, void **blocks, size_t count)
{
    size_t others = 0;
    for (size_t i = 0; i < count; i++)
        if (arena_offset(&heap->arena, blocks[i]) == ARENA_OUTSIDE) {
            void *other = blocks[i];
            blocks[i] = blocks[others];
            blocks[others++] = other;
        }
    return others;
}

/* Sends the blocks that lie in a heap. Returns as take_back_region does. */
static size_t send(Heap *heap, void **blocks, size_t count, size_t size)
{
    size_t others = sort_out(heap, blocks, count);
    if (remote_send(heap, blocks + others, count - others, size) && lock_take(&heap->lock)) {
        heap->remote.forced += returns_receive(heap);
        lock_drop(&heap->lock);
    }
    return others;
}

void returns_give(HeapSet *set, void **blocks, size_t count, size_t size)
{
    while (count) {
        size_t offset;
        Heap *heap = heap_set_find(set, blocks[0], &offset);
        if (UNLIKELY(!heap))
            message_abort(FAULT_DOUBLE_FREE, blocks[0]);
        if (heap != local.heap && size >= REMOTE_SIZE_MIN) {
            count = send(heap, blocks, count, size);
        } else if (LIKELY(lock_take(&heap->lock))) {
            heap->reclaim.untrimmed += count * size;
            count = take_back_region(heap, arena_region_at(&heap->arena, offset), blocks, count);
            lock_drop(&heap->lock);
        } else {
            heap_set_defer(set, blocks[--count]);
        }
    }
}

void returns_release(Heap *heap, size_t bytes)
{
    returns_receive(heap);
    dissolve_nearly_empty(heap, bytes - size_min(large_merge_spare(heap, bytes), bytes));
    if (bytes == SIZE_MAX)
        dissolve_for_trim(heap);
}
