#include "policies/pool/supply.h"

#include "policies/pool/dissolve.h"
#include "policies/pool/tuning.h"

/* Where a run of granules would go. The hole is NO_HOLE if the heap has none for it. */
typedef struct {
    Hole hole;
    Granule start, count;
} Site;

static Site site_for_slab(Heap *heap, size_t pages)
{
    Site site = {.count = granule_at(pages << MAP_PAGE_SHIFT)};
    site.hole = pool_choose(&heap->holes, site.count);
    site.start = fit_align(heap, &pool_fit, site.hole, site.count, MAP_PAGE);
    if (site.hole.end && site.start == NO_GRANULE) {
        site.hole = pool_choose(&heap->holes, site.count + granule_at(MAP_PAGE - 1));
        site.start = fit_align(heap, &pool_fit, site.hole, site.count, MAP_PAGE);
    }
    return site;
}

/* Whether using a site would leave the process no larger, as far as its last page shows. */
static bool is_resident(const Heap *heap, Site site)
{
    if (!site.hole.end)
        return false;
    PageState state = pages_state(&heap->pages, heap_offset(heap, site.start + site.count - 1));
    return !page_is_zero(state) && state != PAGE_UNMAPPED;
}

/* Before the heap grows, the nearly empty slabs of other classes make way. True if any did. */
static bool make_way(Heap *heap, size_t bytes)
{
    if (heap->reclaim.cached <= NEARLY_EMPTY_KEPT)
        return false;
    dissolve_nearly_empty(heap, size_min(4 * bytes, heap->reclaim.cached - NEARLY_EMPTY_KEPT));
    return true;
}

static bool wastes_little(size_t pages, size_t size, size_t share)
{
    uint32_t bytes = (uint32_t)(pages << MAP_PAGE_SHIFT);
    return bytes % (uint32_t)size * share <= bytes;
}

static size_t slab_pages_for(const Heap *heap, unsigned class)
{
    size_t size = class_sizes[class];
    size_t full = size > SLAB_LARGE_BLOCK ? SLAB_PAGES_LARGE_BLOCKS : SLAB_PAGES;
    size_t pages = size_min(1 + pool_of(heap)->classes[class].pages / SLAB_GROWTH_SHARE, full);
    size_t share = pages == full ? SLAB_WASTE_SHARE : SLAB_WASTE_SHARE_SHORT;
    while (!wastes_little(pages, size, share))
        pages++;
    return pages;
}

static bool cover(Heap *heap)
{
    slabs_reserve(heap);
    return page_table_cover(&pool_of(heap)->table, heap);
}

static size_t take_new_slab(Heap *heap, unsigned class, Site site, void **end, size_t wanted)
{
    size_t pages = offset_of(site.count) >> MAP_PAGE_SHIFT;
    return cover(heap) && slab_create(heap, class, site.hole, site.start, pages)
               ? slabs_take(heap, class, end, wanted)
               : 0;
}

/* Cuts as many loose blocks from the low end of a hole as it holds, up to `wanted`. */
static size_t cut_loose(Heap *heap, unsigned class, Hole hole, void **end, size_t wanted)
{
    size_t size = class_sizes[class];
    size_t count = size_min(wanted, hole_size(hole) / granule_at(size));
    char *block =
        fit_carve(heap, &pool_fit, hole, hole.start, granule_at(count * size), PAGE_FILLED, NULL);
    if (!block)
        return 0;
    *loose_bytes_for(heap, size) += count * size;
    for (size_t i = 0; i < count; i++, block += size) {
        if (i)
            holes_split(&heap->holes, hole.start + granule_at((i - 1) * size),
                        hole.start + granule_at(i * size));
        *block_mark(block) = free_mark(block);
        *--end = block;
    }
    return count;
}

/* The longest slab, of at most `pages`, that fits a hole without much waste. */
static Site site_inside(Hole hole, unsigned class, size_t pages)
{
    size_t start = align_up(offset_of(hole.start), MAP_PAGE);
    size_t end = size_max(align_down(offset_of(hole.end), MAP_PAGE), start);
    for (pages = size_min(pages, (end - start) >> MAP_PAGE_SHIFT); pages; pages--)
        if (wastes_little(pages, class_sizes[class], SLAB_WASTE_SHARE_FITTED))
            return (Site){hole, granule_at(start), granule_at(pages << MAP_PAGE_SHIFT)};
    return (Site){NO_HOLE, 0, 0};
}

/* Serves from holes that are too short for a whole slab: by a short one, or by loose blocks. */
static size_t take_from_holes(Heap *heap, unsigned class, size_t pages, void **end, size_t wanted)
{
    size_t taken = 0;
    for (size_t count = 1; count && taken < wanted; taken += count) {
        Hole hole = pool_choose(&heap->holes, granule_at(class_sizes[class]));
        if (!hole.end)
            break;
        Site site = site_inside(hole, class, pages);
        if (!site.hole.end)
            count = cut_loose(heap, class, hole, end - taken, wanted - taken);
        else if (!is_resident(heap, site) && offset_of(site.count) == pages << MAP_PAGE_SHIFT)
            count = 0; /* This is a whole slab on new pages, which is the last resort. */
        else
            count = take_new_slab(heap, class, site, end - taken, wanted - taken);
    }
    return taken;
}

/* Loose blocks are slower to free, so they are made only if that saves memory worth having. */
static bool has_scattered_space(const Heap *heap)
{
    size_t used = pages_used_bytes(&heap->pages);
    size_t blocks = offset_of(heap->holes.carved);
    size_t scattered = used - size_min(blocks, used) + heap->pages.bytes[PAGE_DIRTY] +
                       pool_of(heap)->sparse_bytes / 2;
    return scattered > SCATTERED_MIN + used / SCATTERED_SHARE;
}

static size_t take_scattered(Heap *heap, unsigned class, size_t pages, void **end, size_t wanted)
{
    for (int tries = 0; tries < SPARSE_LOOKS; tries++) {
        size_t taken = take_from_holes(heap, class, pages, end, wanted);
        if (taken || !dissolve_sparse(heap, class_sizes[class]))
            return taken;
    }
    return 0;
}

/* In order: a slab on resident pages, the space between other blocks, a slab on new pages. */
static NOINLINE size_t take_new(Heap *heap, unsigned class, void **end, size_t wanted)
{
    size_t pages = slab_pages_for(heap, class), taken = 0;
    Site site = site_for_slab(heap, pages);
    if (!is_resident(heap, site) && make_way(heap, offset_of(site.count)))
        site = site_for_slab(heap, pages);
    if (!is_resident(heap, site) && has_scattered_space(heap)) {
        taken = take_scattered(heap, class, pages, end, wanted);
        if (taken)
            return taken;
        site = site_for_slab(heap, pages);
    }
    if (!site.hole.end) {
        site.hole = heap_grow(heap, site.count + granule_at(MAP_PAGE - 1));
        site.start = fit_align(heap, &pool_fit, site.hole, site.count, MAP_PAGE);
    }
    if (site.hole.end)
        taken = take_new_slab(heap, class, site, end, wanted);
    if (taken)
        return taken;
    /* Memory is ending, and a loose block needs no bookkeeping. */
    Hole hole = fit_choose_or_grow(heap, &pool_fit, granule_at(class_sizes[class]));
    return hole.end ? cut_loose(heap, class, hole, end, 1) : 0;
}

/* The heap to try after one has failed: the next fine one that is open, or a new one if that one is
 * full. */
static Heap *heap_after(Heap *heap, uint64_t *tried)
{
    HeapSet *set = heap->set;
    *tried |= bit_at(heap->number) | -bit_at(FINE_HEAPS_MAX);
    uint64_t others = heap_set_numbers(set) & ~*tried;
    if (lock_refused)
        return NULL;
    if (others)
        return set->heaps[bit_lowest(others)];
    if (!~*tried || heap_is_coarse(heap) ||
        LOAD(heap->arena.high_mark) < offset_of(GRANULES_MAX / 2))
        return NULL;
    heap = heap_set_heap(set, bit_lowest(~*tried));
    return bit_is_set(*tried, heap->number) ? NULL : heap;
}

size_t supply_small(Heap *home, unsigned class, void **end, size_t wanted)
{
    uint64_t tried = 0;
    for (Heap *heap = home; heap && lock_take(&heap->lock); heap = heap_after(heap, &tried)) {
        size_t taken = slabs_take(heap, class, end, wanted);
        taken = taken ? taken : take_new(heap, class, end, wanted);
        lock_drop(&heap->lock);
        if (taken)
            return taken;
    }
    return 0;
}

/* A large block of a class's size gets an entry, which lets it take the fast path of free. */
static void list_loose(Heap *heap, size_t offset, size_t size)
{
    *loose_bytes_for(heap, size) += size;
    unsigned class = class_exactly(size);
    if (cover(heap) && class >= SLAB_CLASSES)
        STORE(page_table_entry(&pool_of(heap)->table, offset)->grid,
              grid_for(arena_address(&heap->arena, offset), class));
}

static void unlist_loose(Heap *heap, size_t offset, size_t size)
{
    *loose_bytes_for(heap, size) -= size;
    PageEntry *entry = page_table_entry(&pool_of(heap)->table, offset);
    /* A smaller block can share its page with the start of a large one. */
    if (size > SLAB_SIZE_MAX && entry && entry->grid)
        STORE(entry->grid, 0);
}

static void *take_loose(Heap *heap, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(heap, &large_fit, size);
    if (count > GRANULES_MAX)
        return NULL;
    Hole hole = pool_choose(&heap->holes, (Granule)count);
    if (!is_resident(heap, (Site){hole, hole.start, (Granule)count}) && make_way(heap, size))
        hole = NO_HOLE;
    char *block = hole.end && alignment == BLOCK_ALIGNMENT
                      ? fit_carve(heap, &large_fit, hole, hole.start, (Granule)count,
                                  fit_state_for(heap, &large_fit, count), zeros)
                      : fit_take_aligned(heap, &large_fit, size, alignment, zeros);
    if (block)
        list_loose(heap, arena_offset(&heap->arena, block), count << heap->shift);
    return block;
}

/* A program that has set what the heaps keep may count on one reserve serving every size. */
static Heap *heap_for_large(Heap *home, size_t size)
{
    if (size < COARSE_FROM || !LOAD(pool_of(home)->large_are_barely_written) ||
        LOAD(home->set->keep) != KEEP_UNSET)
        return home;
    return heap_set_heap(home->set, FINE_HEAPS_MAX + home->number % (HEAPS_MAX - FINE_HEAPS_MAX));
}

void *supply_loose(Heap *home, size_t size, size_t alignment, Range *zeros)
{
    uint64_t tried = 0;
    for (Heap *heap = heap_for_large(home, size); heap && lock_take(&heap->lock);
         heap = heap_after(heap, &tried)) {
        Range clean = {0, 0};
        unsigned verdicts = heap->evidence.verdicts;
        char *block = take_loose(heap, size, alignment, &clean);
        /* The evidence for huge pages also tells where the next large blocks are best placed. */
        if (size >= COARSE_FROM && heap->evidence.verdicts != verdicts)
            STORE(pool_of(home)->large_are_barely_written,
                  heap_is_coarse(heap) ? !heap->evidence.is_dense : heap->evidence.is_sparse);
        lock_drop(&heap->lock);
        if (!block)
            continue;
        /* An earlier block may have left its mark here. A fresh page is left untouched. */
        if (clean.start != (size_t)block || clean.start == clean.end)
            *block_mark(block) = 0;
        if (zeros)
            *zeros = clean;
        return block;
    }
    return NULL;
}

size_t supply_resize(Heap *heap, size_t offset, size_t had, size_t size, bool may_grow)
{
    if (!lock_take(&heap->lock))
        return had;
    size_t now = fit_adjust(heap, &large_fit, heap_granule(heap, offset), size, may_grow)
                 << heap->shift;
    if (now != had) {
        unlist_loose(heap, offset, had);
        list_loose(heap, offset, now);
    }
    lock_drop(&heap->lock);
    return now;
}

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

static NOINLINE void take_back_loose(Heap *heap, size_t offset, const void *block)
{
    Granule start = fit_gate(heap, &large_fit, offset, block);
    unlist_loose(heap, offset, heap_offset(heap, holes_block_size(&heap->holes, start)));
    fit_free(heap, &large_fit, start);
}

/* Takes back the blocks that lie in one region. Moves the rest to the front, and counts them. */
static size_t take_back_own(Heap *heap, const Region *region, void **blocks, size_t count)
{
    const PageTable *table = &pool_of(heap)->table;
    const PageEntry *entries = page_table_entry(table, region->offset);
    size_t covered = entries ? size_min(table->covered - region->offset, region->bytes) : 0;
    void **others = blocks;
    for (void **next = blocks, **end = blocks + count; next < end;) {
        size_t within = (size_t)((char *)*next - region->base);
        SlabRef ref = LIKELY(within < covered) ? entries[within >> MAP_PAGE_SHIFT].slab : 0;
        if (LIKELY(ref))
            next = take_back_run(heap, ref, next, end);
        else if (within < region->bytes)
            take_back_loose(heap, region->offset + within, *next++);
        else
            *others++ = *next++;
    }
    return (size_t)(others - blocks);
}

void supply_take_back(HeapSet *set, void **blocks, size_t count)
{
    while (count) {
        size_t offset;
        Heap *heap = pool_heap_of(set, blocks[0], &offset);
        if (UNLIKELY(!heap))
            message_abort(FAULT_DOUBLE_FREE, blocks[0]);
        if (UNLIKELY(!lock_take(&heap->lock)))
            break;
        count = take_back_own(heap, arena_region_at(&heap->arena, offset), blocks, count);
        lock_drop(&heap->lock);
    }
    while (count)
        heap_set_defer(set, blocks[--count]);
}
