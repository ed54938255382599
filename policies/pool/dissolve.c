#include "policies/pool/dissolve.h"

#include "policies/pool/tuning.h"

/* Makes a block of its own of everything before `at` in the block that starts at `start`. */
static void split(Heap *heap, Granule start, Granule at, Granule end)
{
    if (at != start && at != end)
        holes_split(&heap->holes, start, at);
}

static void dissolve(Heap *heap, SlabRef ref)
{
    const Slab *slab = slab_at(heap, ref);
    size_t offset = arena_offset(&heap->arena, slab->start), size = class_sizes[slab->class];
    Granule first = granule_at(offset), gap = first, end = granule_at(offset + slab_bytes(slab));
    size_t survivors = slab->blocks - slab->spare, pages = slab->pages;
    *loose_bytes_for(heap, size) += survivors * size;
    /* First, so that its bytes do not count twice against the budget. */
    slab_set_level(heap, ref, SLAB_FULL);
    for (size_t word = 0; survivors; word++)
        for (uint64_t bits = ~slab->bits[word]; bits && survivors; bits &= bits - 1, survivors--) {
            Granule block = first + granule_at((64 * word + bit_lowest(bits)) * size);
            split(heap, gap, block, end);
            split(heap, block, block + granule_at(size), end);
            if (gap != block)
                fit_free(heap, &pool_fit, gap);
            gap = block + granule_at(size);
        }
    if (gap != end)
        fit_free(heap, &pool_fit, gap);
    /* The release pairs with the acquire in pool_gate, which then finds the survivors in the index.
     */
    PageEntry *entries = page_table_entry(&pool_of(heap)->table, offset);
    for (size_t page = 0; page < pages; page++) {
        entries[page].slab = 0;
        PUBLISH(entries[page].grid, 0);
    }
    slab_retire(heap, ref);
}

void dissolve_nearly_empty(Heap *heap, size_t bytes)
{
    SlabRef *oldest = &pool_of(heap)->by_age[SLAB_NEARLY_EMPTY - SLAB_SPARSE];
    for (size_t done = 0; done < bytes && *oldest;) {
        done += slab_bytes(slab_at(heap, *oldest));
        dissolve(heap, *oldest);
    }
}

bool dissolve_sparse(Heap *heap, size_t size)
{
    SlabRef *oldest = &pool_of(heap)->by_age[0];
    for (int looks = 0; looks < SPARSE_LOOKS && *oldest; looks++) {
        const Slab *slab = slab_at(heap, *oldest);
        size_t gaps = (size_t)slab->blocks - slab->spare + 1;
        /* Gaps vary, so a mean of half the size still gives a fair share that fit. */
        if (2 * (size_t)slab->spare * class_sizes[slab->class] >= size * gaps) {
            dissolve(heap, *oldest);
            return true;
        }
        *oldest = slab->links[RING_AGE].next;
    }
    return false;
}

static bool has_free_page(const Slab *slab)
{
    size_t size = class_sizes[slab->class], gap = 0;
    for (size_t number = 0; number < slab->blocks; number++) {
        if (slab_is_spare(slab, number))
            continue;
        if (align_up(gap, MAP_PAGE) + MAP_PAGE <= number * size)
            return true;
        gap = (number + 1) * size;
    }
    return align_up(gap, MAP_PAGE) < slab_bytes(slab);
}

static void dissolve_ring_for_trim(Heap *heap, SlabRef first)
{
    if (!first)
        return;
    SlabRef last = slab_at(heap, first)->links[RING_CLASS].previous;
    for (SlabRef ref = first, next;; ref = next) {
        const Slab *slab = slab_at(heap, ref);
        next = slab->links[RING_CLASS].next;
        if ((size_t)(slab->spare + 1) * class_sizes[slab->class] > MAP_PAGE && has_free_page(slab))
            dissolve(heap, ref);
        if (ref == last)
            return;
    }
}

void dissolve_for_trim(Heap *heap)
{
    for (unsigned class = 1; class < SLAB_CLASSES; ++class) {
        dissolve_ring_for_trim(heap, pool_of(heap)->classes[class].sparse);
        dissolve_ring_for_trim(heap, pool_of(heap)->classes[class].partial);
    }
}
