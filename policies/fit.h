/*
 * What every policy does with a hole once it has chosen one. The common calls are inline and take a
 * constant Fit, so each policy gets code that knows its own order and cutting end.
 */
#ifndef FITALLOC_POLICIES_FIT_H
#define FITALLOC_POLICIES_FIT_H

#include "policies/policy.h"
#include "policies/rules.h"
#include "src/heap/heap_set.h"
#include "src/heap/residency.h"
#include "src/tuning.h"

/* For a rule that other files can call, and that its own policy inlines. */
#define RULE inline __attribute__((always_inline))

typedef struct {
    Choice *choose;
    Order order;
    End end;
    bool may_be_coarse; /* otherwise the granule is a constant, which makes for shorter code */

    /* For a policy with tags, which take one granule of each block. */
    void (*tag)(Heap *heap, Hole run, bool free);
    /* What a block would merge into by its neighbours' tags; NO_HOLE if its own are damaged. */
    Hole (*merged)(Heap *heap, Hole block);
} Fit;

#define NO_GRANULE UINT32_MAX
/* No system has smaller pages. */
#define SMALL_PAGE (4 * KIB)

/* The first five need the heap's lock. */

/* The aligned place in a hole that is nearest the cutting end, or NO_GRANULE. */
Granule fit_align(const Heap *heap, const Fit *fit, Hole hole, size_t count, size_t alignment);
/*
 * Takes the hole that the size alone would get if an aligned block fits in it, and otherwise
 * the one for a size so large that it must. Trying every hole in turn would be a list walk.
 */
void *fit_take_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros);
/* Into the hole after the block; at the top, and if no hole would take it, into new space. */
bool fit_lengthen(Heap *heap, const Fit *fit, Hole block, Granule count);
void fit_shorten(Heap *heap, const Fit *fit, Granule start, Granule count);
/* After pages of a hole could not be had: if another mapping is there, takes them out of use. */
void fit_give_up_lost(Heap *heap, const Fit *fit, Hole hole);

void *fit_allocate_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros);
/* Frees a block of a heap that is frozen. */
bool fit_defer(Heap *heap, size_t offset, void *block);

INLINE unsigned fit_shift(const Heap *heap, const Fit *fit)
{
    return fit->may_be_coarse ? heap->shift : BLOCK_SHIFT;
}

INLINE size_t fit_overhead(const Fit *fit)
{
    return fit->tag ? 1 : 0;
}

/* At least one granule of data, so that every block has an address of its own. */
INLINE size_t fit_count(const Heap *heap, const Fit *fit, size_t size)
{
    return ((size - (size != 0)) >> fit_shift(heap, fit)) + 1 + fit_overhead(fit);
}

INLINE size_t fit_usable_of(const Heap *heap, const Fit *fit, size_t count)
{
    return (count - fit_overhead(fit)) << fit_shift(heap, fit);
}

INLINE void fit_tag(Heap *heap, const Fit *fit, Granule start, Granule end, bool free)
{
    if (fit->tag && start != end)
        fit->tag(heap, (Hole){start, end}, free);
}

/* The arena grows only when nothing fits. */
INLINE Hole fit_choose_or_grow(Heap *heap, const Fit *fit, size_t count)
{
    ASSERT(lock_is_taken(&heap->lock));
    if (UNLIKELY(count > GRANULES_MAX))
        return NO_HOLE;
    Hole hole = fit->choose(&heap->holes, (Granule)count);
    return LIKELY(hole.end) ? hole : heap_grow(heap, (Granule)count);
}

/* Makes a block inside a hole, on pages that are in use already. */
INLINE void fit_mark_block(Heap *heap, const Fit *fit, Hole hole, Granule start, Granule count)
{
    heap->block_count += fit_overhead(fit);
    holes_carve(&heap->holes, fit->order, hole, start, count);
    fit_tag(heap, fit, hole.start, start, true);
    fit_tag(heap, fit, start, start + count, false);
    fit_tag(heap, fit, start + count, hole.end, true);
}

/*
 * Makes a block inside a hole, and puts its pages into `state`. Stores the addresses of a part that
 * is zero, if asked. NULL if the pages had been unmapped and cannot be had again.
 */
INLINE void *fit_carve(Heap *heap, const Fit *fit, Hole hole, Granule start, Granule count,
                       PageState state, Range *zeros)
{
    /* A block's first tag lies in the granule before it. */
    size_t offset = (size_t)start << fit_shift(heap, fit), lead = fit_overhead(fit) << BLOCK_SHIFT;
    Range bytes = {offset - lead, offset + ((size_t)count << fit_shift(heap, fit))};
    if (UNLIKELY(!pages_in_use(&heap->pages, bytes.start, bytes.end - bytes.start))) {
        Range clean;
        if (!residency_use(heap, bytes, state, &clean)) {
            fit_give_up_lost(heap, fit, hole);
            return NULL;
        }
        size_t to_address = (size_t)arena_address(&heap->arena, offset) - offset;
        if (zeros)
            *zeros = (Range){clean.start + to_address, clean.end + to_address};
    }
    fit_mark_block(heap, fit, hole, start, count);
    return arena_address(&heap->arena, offset);
}

/* Blocks that are no larger than a page fill their pages, whatever the program does with them. */
INLINE PageState fit_state_for(const Heap *heap, const Fit *fit, size_t count)
{
    return count << fit_shift(heap, fit) <= SMALL_PAGE ? PAGE_FILLED : PAGE_USED;
}

INLINE void *fit_cut(Heap *heap, const Fit *fit, Hole hole, Granule count)
{
    return fit_carve(heap, fit, hole, (Granule)cut_start(hole.start, hole.end, count, fit->end),
                     count, fit_state_for(heap, fit, count), NULL);
}

INLINE void *fit_allocate(Heap *heap, const Fit *fit, size_t size)
{
    size_t count = fit_count(heap, fit, size);
    if (UNLIKELY(!lock_take(&heap->lock)))
        return NULL;
    Hole hole = fit_choose_or_grow(heap, fit, count);
    void *block = LIKELY(hole.end) ? fit_cut(heap, fit, hole, (Granule)count) : NULL;
    lock_drop(&heap->lock);
    return block;
}

__attribute__((noreturn)) INLINE void fit_abort(Heap *heap, Fault fault, const void *block)
{
    lock_drop(&heap->lock);
    message_abort(fault, block);
}

/* The gate: turns an offset in the arena into the start of a live block. Needs the lock. */
INLINE Granule fit_gate(Heap *heap, const Fit *fit, size_t offset, const void *block)
{
    ASSERT(lock_is_taken(&heap->lock));
    Granule start = (Granule)(offset >> fit_shift(heap, fit));
    if (UNLIKELY(offset & (bit_at(fit_shift(heap, fit)) - 1) || (fit->tag && !start) ||
                 !leaves_is_block(holes_leaves(&heap->holes), start)))
        fit_abort(heap, heap_fault(heap, offset), block);
    return start;
}

/* Looks for pages that have nothing on them, now that `freed` is part of a hole. */
INLINE void fit_note_freed(Heap *heap, const Fit *fit, Hole hole, Hole freed)
{
    size_t page = SMALL_PAGE >> fit_shift(heap, fit);
    if (LIKELY(hole_size(hole) < page))
        return;
    size_t low =
        size_max(align_down(freed.start - fit_overhead(fit), page), align_up(hole.start, page));
    if (low < freed.end && low + page <= hole.end)
        residency_release(heap, hole, freed);
}

/* Needs the lock. */
INLINE void fit_free(Heap *heap, const Fit *fit, Granule start)
{
    ASSERT(lock_is_taken(&heap->lock));
    Hole block = leaves_hole_at(holes_leaves(&heap->holes), start);
    Hole by_tags = fit->merged ? fit->merged(heap, block) : NO_HOLE;
    Hole hole = holes_free_block(&heap->holes, fit->order, block);
    if (fit->merged && UNLIKELY(by_tags.start != hole.start || by_tags.end != hole.end))
        fit_abort(heap, FAULT_CORRUPTION, heap_address(heap, start));
    fit_tag(heap, fit, by_tags.start, by_tags.end, true);
    heap->block_count -= fit_overhead(fit);
    fit_note_freed(heap, fit, hole, block);
}

INLINE bool fit_release(Heap *heap, const Fit *fit, void *block)
{
    size_t offset = arena_offset(&heap->arena, block);
    if (UNLIKELY(offset == ARENA_OUTSIDE))
        return false;
    if (UNLIKELY(!lock_take(&heap->lock)))
        return fit_defer(heap, offset, block);
    fit_free(heap, fit, fit_gate(heap, fit, offset, block));
    lock_drop(&heap->lock);
    return true;
}

INLINE size_t fit_usable(Heap *heap, const Fit *fit, void *block)
{
    size_t offset = arena_offset(&heap->arena, block);
    return offset == ARENA_OUTSIDE ? 0
                                   : fit_usable_of(heap, fit, heap_block_size(heap, offset, block));
}

/* Comes as near to `size` as it can in place, and returns the block's granules. Needs the lock. */
INLINE size_t fit_adjust(Heap *heap, const Fit *fit, Granule start, size_t size, bool may_grow)
{
    size_t count = fit_count(heap, fit, size), had = holes_block_size(&heap->holes, start);
    size_t spare = size >= ROOMY_FROM && !heap->set->options.exact ? count / 4 : 0;
    if (count + spare < had)
        fit_shorten(heap, fit, start, (Granule)count);
    else if (count <= had || !may_grow || count > GRANULES_MAX ||
             !fit_lengthen(heap, fit, (Hole){start, start + (Granule)had}, (Granule)count))
        count = had;
    return count;
}

INLINE size_t fit_resize(Heap *heap, const Fit *fit, void *block, size_t size, bool may_grow)
{
    size_t offset = arena_offset(&heap->arena, block);
    if (UNLIKELY(offset == ARENA_OUTSIDE || !lock_take(&heap->lock)))
        return fit_usable(heap, fit, block);
    size_t count = fit_adjust(heap, fit, fit_gate(heap, fit, offset, block), size, may_grow);
    lock_drop(&heap->lock);
    return fit_usable_of(heap, fit, count);
}

/* Defines the functions of a policy that does nothing but fit; FIT_FUNCTIONS then lists them. */
#define FIT_DEFINE(fit)                                                                            \
    static void *allocate(Heap *heap, size_t size)                                                 \
    {                                                                                              \
        return fit_allocate(heap, &(fit), size);                                                   \
    }                                                                                              \
    static void *allocate_aligned(Heap *heap, size_t size, size_t alignment, Range *zeros)         \
    {                                                                                              \
        return fit_allocate_aligned(heap, &(fit), size, alignment, zeros);                         \
    }                                                                                              \
    static bool release(Heap *heap, void *block)                                                   \
    {                                                                                              \
        return fit_release(heap, &(fit), block);                                                   \
    }                                                                                              \
    static size_t usable(Heap *heap, void *block)                                                  \
    {                                                                                              \
        return fit_usable(heap, &(fit), block);                                                    \
    }                                                                                              \
    static size_t resize(Heap *heap, void *block, size_t size, bool may_grow)                      \
    {                                                                                              \
        return fit_resize(heap, &(fit), block, size, may_grow);                                    \
    }

#define FIT_FUNCTIONS                                                                              \
    .allocate = allocate, .allocate_aligned = allocate_aligned, .release = release,                \
    .usable = usable, .resize = resize

#endif
