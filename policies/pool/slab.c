#include "policies/pool/slab.h"

#include "src/os/os.h"

#include <string.h>

#define CHUNK_BYTES (32 * KIB)
#define COVERED_MIN (4 * MIB)

_Static_assert(sizeof(Slab) + SLAB_WORDS_MAX * sizeof(uint64_t) <
                   COUNT_OF(((Slabs *)0)->unused) * CACHE_LINE,
               "there is a list for the largest descriptor");

/* Whole lines, so that two owners never share one. */
static size_t descriptor_lines(const Class *class)
{
    return (sizeof(Slab) + slab_words(class) * sizeof(uint64_t) + CACHE_LINE - 1) / CACHE_LINE;
}

static Slab *descriptor_take(Slabs *slabs, const Class *class)
{
    size_t lines = descriptor_lines(class), bytes = lines * CACHE_LINE;
    Slab *slab = slabs->unused[lines];
    if (slab) {
        slabs->unused[lines] = slab->next;
        memset(slab->bits, 0, slab_words(class) * sizeof(uint64_t));
        return slab;
    }
    if (!slabs->chunk || slabs->chunk_next + bytes > slabs->chunk + CHUNK_BYTES) {
        char *chunk = os_map(NULL, CHUNK_BYTES);
        if (!chunk)
            return NULL;
        *(char **)chunk = slabs->chunk;
        slabs->chunk = chunk;
        slabs->chunk_next = chunk + CACHE_LINE;
    }
    slabs->chunk_next += bytes;
    slabs->descriptor_bytes += bytes;
    return (Slab *)(slabs->chunk_next - bytes);
}

static void descriptor_give(Slabs *slabs, const Class *class, Slab *slab)
{
    slab->next = slabs->unused[descriptor_lines(class)];
    slabs->unused[descriptor_lines(class)] = slab;
}

static bool cover(Slabs *slabs, size_t end)
{
    size_t offset = end << POOL_SHIFT;
    if (offset <= slabs->covered)
        return true;
    size_t granules = size_max(4 * offset, COVERED_MIN) >> POOL_SHIFT;
    if (!table_reserve_shared(&slabs->entries, granules * sizeof(SlabEntry), &slabs->retired))
        return false;
    PUBLISH(slabs->covered, granules << POOL_SHIFT);
    return true;
}

static void enter(Heap *heap, Slab *slab, Granule first, uint32_t owner_number)
{
    const Class *class = &classes[slab->class];
    SlabEntry *entries = slabs_of(heap)->entries.at;
    uintptr_t line = (uintptr_t)slab / CACHE_LINE;
    for (Granule granule = first; granule < first + slab->granules; granule++)
        entries[granule] = (SlabEntry){
            .bias = (uint32_t)(uintptr_t)slab->start * class->magic,
            .class = slab->class,
            .owner = (uint8_t)owner_number,
            .slab_high = (uint16_t)(line >> 32),
            .slab_low = (uint32_t)line,
        };
}

Slab *slab_create(Heap *heap, unsigned class_number, size_t granules, Owner *owner,
                  uint32_t owner_number)
{
    Slabs *slabs = slabs_of(heap);
    const Class *class = &classes[class_number];
    uint16_t blocks = (uint16_t)((uint64_t)(granules << POOL_SHIFT) * class->magic >> 32);
    lock_take(&heap->lock);
    /* Carving blocks this small touches at least every other page. */
    heap->huge.for_slab = class->size <= 2 * POOL_GRANULE;
    /* Bookkeeping first: near a limit, a step of the arena would leave no room for it. */
    Slab *slab = cover(slabs, heap->holes.end + granules) ? descriptor_take(slabs, class) : NULL;
    Hole hole = slab ? fit_choose_or_grow(heap, &pool_fit, granules) : NO_HOLE;
    if (slab && !(hole.end && cover(slabs, hole.start + granules))) {
        descriptor_give(slabs, class, slab);
        slab = NULL;
    }
    if (slab) {
        *slab = (Slab){
            .start = fit_cut(heap, &pool_fit, hole, (Granule)granules),
            .owner = owner,
            .blocks = blocks,
            .spare = blocks,
            .granules = (uint8_t)granules,
            .class = (uint8_t)class_number,
        };
        enter(heap, slab, hole.start, owner_number);
    }
    heap->huge.for_slab = false;
    lock_drop(&heap->lock);
    return slab;
}

static void erase(const Table *table, size_t first, size_t count)
{
    SlabEntry *entries = table->at;
    size_t end = size_min(first + count, table->bytes / sizeof *entries);
    for (size_t granule = first; granule < end; granule++)
        if (entries[granule].class)
            entries[granule] = (SlabEntry){0};
}

void slab_destroy(Heap *heap, Slab *slab)
{
    Slabs *slabs = slabs_of(heap);
    const Class *class = &classes[slab->class];
    Granule first = (Granule)(arena_offset(&heap->arena, slab->start) >> POOL_SHIFT);
    lock_take(&heap->lock);
    /* A thread may go on reading an old copy of the table until it misses there. */
    for (unsigned i = 0; i < slabs->retired.count; i++)
        erase(&slabs->retired.copies[i], first, slab->granules);
    erase(&slabs->entries, first, slab->granules);
    descriptor_give(slabs, class, slab);
    fit_free(heap, &pool_fit, first);
    lock_drop(&heap->lock);
}

void slabs_close(Heap *heap)
{
    Slabs *slabs = slabs_of(heap);
    for (char *chunk = slabs->chunk, *before; chunk; chunk = before) {
        before = *(char **)chunk;
        os_unmap(chunk, CHUNK_BYTES);
    }
    table_close(&slabs->entries);
    retired_close(&slabs->retired);
}

void slab_publish(Heap *heap, const Slab *slab)
{
    const Class *class = &classes[slab->class];
    SlabEntry *entries = slabs_entry(heap, arena_offset(&heap->arena, slab->start));
    uint32_t limit = LOAD(slab->carved) * class->step;
    for (unsigned i = 0; i < slab->granules; i++)
        STORE(entries[i].limit, limit);
}

static void **take_returned(Slab *slab, void **end, size_t count)
{
    size_t size = classes[slab->class].size;
    void **stop = end - count;
    char *start = slab->start;
    for (uint64_t *word = slab->bits; end != stop; word++, start += 64 * size) {
        uint64_t bits = *word;
        for (; bits && end != stop; bits &= bits - 1)
            *--end = start + bit_lowest(bits) * size;
        *word = bits;
    }
    return end;
}

static void carve(Heap *heap, Slab *slab, void **end, size_t count)
{
    size_t size = classes[slab->class].size;
    uint64_t key = heap->key;
    char *block = slab->start + slab->carved * size;
    for (void **stop = end - count; end != stop; block += size) {
        *block_mark(block) = free_mark(key, block);
        *--end = block;
    }
    STORE(slab->carved, (uint16_t)(slab->carved + count));
    slab_publish(heap, slab);
}

size_t slab_take(Heap *heap, Slab *slab, void **end, size_t wanted)
{
    size_t count = size_min(wanted, slab->spare);
    size_t uncarved = slab->blocks - slab->carved;
    size_t returned = size_min(count, slab->spare - uncarved);
    end = take_returned(slab, end, returned);
    if (count > returned)
        carve(heap, slab, end, count - returned);
    slab->spare = (uint16_t)(slab->spare - count);
    return count;
}
