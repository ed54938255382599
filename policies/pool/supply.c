#include "policies/pool/supply.h"

#include "policies/pool/dissolve.h"
#include "policies/pool/large.h"
#include "policies/pool/remote.h"
#include "policies/pool/returns.h"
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

static Site site_for_loose(Heap *heap, Granule count)
{
    Hole hole = pool_choose(&heap->holes, count);
    return (Site){hole, hole.start, count};
}

/* Whether using the bytes before an offset would leave the process no larger, by the last page. */
static bool ends_resident(const Heap *heap, size_t end)
{
    return end <= arena_end(&heap->arena) && !page_is_zero(pages_state(&heap->pages, end - 1));
}

static bool is_resident(const Heap *heap, Site site)
{
    return site.hole.end && ends_resident(heap, offset_of(site.start + site.count));
}

/* Before the heap grows, what is cached for other classes makes way. True if any did. */
static bool make_way(Heap *heap, size_t bytes)
{
    /* A little may well be in use, between one batch and the next. */
    if (heap->reclaim.cached <= KEEP_MIN)
        return false;
    returns_release(heap, size_min(4 * bytes, heap->reclaim.cached - KEEP_MIN));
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
    size_t full = size < SLAB_LONG_FROM ? SLAB_PAGES : 2 * SLAB_PAGES;
    size_t pages = size_min(1 + pool_of(heap)->classes[class].pages / SLAB_GROWTH_SHARE, full);
    size_t share = pages == full ? SLAB_WASTE_SHARE : SLAB_WASTE_SHARE_SHORT;
    while (!wastes_little(pages, size, share))
        pages++;
    return pages;
}

static size_t take_new_slab(Heap *heap, unsigned class, Site site, void **end, size_t wanted)
{
    size_t pages = offset_of(site.count) >> MAP_PAGE_SHIFT;
    return pool_cover(heap) && slab_create(heap, class, site.hole, site.start, pages)
               ? slabs_take(heap, class, end, wanted)
               : 0;
}

/* Cuts as many loose blocks from the low end of a hole as it holds, up to `wanted`. */
static size_t cut_loose(Heap *heap, unsigned class, Hole hole, void **end, size_t wanted)
{
    size_t size = class_sizes[class];
    size_t count = size_min(wanted, hole_size(hole) / granule_at(size));
    char *block = fit_carve(heap, &pool_fit, hole, hole.start, granule_at(count * size),
                            FOR_SMALL_BLOCKS, NULL);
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
        if (wastes_little(pages, class_sizes[class], SLAB_WASTE_SHARE_SHORT))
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
    size_t used = heap->pages.bytes[PAGE_USED];
    size_t blocks = offset_of(heap->holes.carved);
    size_t scattered = used - size_min(blocks, used) + heap->pages.bytes[PAGE_DIRTY] +
                       pool_of(heap)->sparse_bytes / 2;
    return scattered > KEEP_MIN + used / SCATTERED_SHARE;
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

size_t supply_batch(Heap *home, unsigned class, void **end, size_t wanted)
{
    uint64_t tried = 0;
    for (Heap *heap = home; heap && lock_take(&heap->lock); heap = heap_set_after(heap, &tried)) {
        returns_receive(heap);
        size_t taken = class < SLAB_CLASSES ? slabs_take(heap, class, end, wanted)
                                            : large_take(heap, class, end, wanted);
        if (!taken && class < SLAB_CLASSES)
            taken = take_new(heap, class, end, wanted);
        remote_note_demand(heap, taken * class_sizes[class]);
        lock_drop(&heap->lock);
        if (taken || class >= SLAB_CLASSES)
            return taken;
    }
    return 0;
}

static void *take_loose(Heap *heap, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(&pool_fit, large_size_for(heap, size, alignment));
    if (count > GRANULES_MAX)
        return NULL;
    Site site = site_for_loose(heap, (Granule)count);
    /* What makes way lies anywhere, so it may take much to make one long hole. */
    for (size_t bytes = size, most = size + heap->arena.bytes;
         bytes < most && !is_resident(heap, site) && make_way(heap, bytes); bytes *= 2)
        site = site_for_loose(heap, site.count);
    Hole hole = site.hole;
    char *block = hole.end && alignment == BLOCK_ALIGNMENT
                      ? fit_carve(heap, &pool_fit, hole, hole.start, (Granule)count,
                                  fit_purpose(count), zeros)
                      : fit_take_aligned(heap, &pool_fit, offset_of(count), alignment, zeros);
    if (block)
        loose_list(heap, arena_offset(&heap->arena, block), offset_of(count));
    return block;
}

void *supply_loose(Heap *home, size_t size, size_t alignment, Range *zeros)
{
    uint64_t tried = 0;
    for (Heap *heap = home; heap && lock_take(&heap->lock); heap = heap_set_after(heap, &tried)) {
        Range clean = {0, 0};
        returns_receive(heap);
        char *block = take_loose(heap, size, alignment, &clean);
        remote_note_demand(heap, size);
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
    /* Blocks that only grow in place would leave spares behind them, and never take one. */
    if (may_grow && size > had && size <= CLASS_SIZE_MAX && !ends_resident(heap, offset + size))
        may_grow = !make_way(heap, size);
    size_t now = offset_of(fit_adjust(heap, &pool_fit, granule_at(offset), size, may_grow));
    if (now != had) {
        loose_unlist(heap, offset, had);
        loose_list(heap, offset, now);
    }
    lock_drop(&heap->lock);
    return now;
}
