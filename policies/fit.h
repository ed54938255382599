/*
 * What every policy does with a hole once it has chosen one. The common calls are inline and take a
 * constant Fit, so each policy gets code that knows its own order, granule and cutting end.
 */
#ifndef FITALLOC_FIT_H
#define FITALLOC_FIT_H

#include "policies/policy.h"
#include "src/heap/mappings.h"
#include "src/heap/sweep.h"

/* A policy's rule: the hole that serves `count` granules, or NO_HOLE. */
typedef Hole Choice(Holes *holes, Granule count);

typedef struct {
    Choice *choose;
    Order order;
    End end;
    unsigned shift; /* of the granule */

    /* For a policy with tags, which take one granule of each block. */
    void (*tag)(Heap *heap, Hole run, bool free);
    /* What a block would merge into by its neighbours' tags; NO_HOLE if its own are damaged. */
    Hole (*merged)(Heap *heap, Hole block);
} Fit;

#define NO_GRANULE UINT32_MAX

/*
 * Takes the hole that the size alone would get if an aligned block fits in it, and otherwise
 * the one for a size so large that it must. Trying every hole in turn would be a list walk.
 */
void *fit_allocate_aligned(Heap *heap, const Fit *fit, size_t size, size_t alignment, Range *zeros);
/* Into the hole after the block; at the top, and if no hole would take it, into new space. */
bool fit_lengthen(Heap *heap, const Fit *fit, Hole block, Granule count);
void fit_shorten(Heap *heap, const Fit *fit, Granule start, Granule count);

INLINE size_t fit_overhead(const Fit *fit)
{
    return fit->tag ? 1 : 0;
}

/* At least one granule of data, so that every block has an address of its own. */
INLINE size_t fit_count(const Fit *fit, size_t size)
{
    return ((size - (size != 0)) >> fit->shift) + 1 + fit_overhead(fit);
}

INLINE size_t fit_usable_of(const Fit *fit, size_t count)
{
    return (count - fit_overhead(fit)) << fit->shift;
}

INLINE char *fit_address(const Heap *heap, const Fit *fit, Granule granule)
{
    return arena_address(&heap->arena, (size_t)granule << fit->shift);
}

INLINE void fit_tag(Heap *heap, const Fit *fit, Granule start, Granule end, bool free)
{
    if (fit->tag && start != end)
        fit->tag(heap, (Hole){start, end}, free);
}

/* The arena grows only when nothing fits. */
INLINE Hole fit_choose_or_grow(Heap *heap, const Fit *fit, size_t count)
{
    if (UNLIKELY(count > GRANULES_MAX))
        return NO_HOLE;
    Hole hole = fit->choose(&heap->holes, (Granule)count);
    return LIKELY(hole.end) ? hole : heap_grow(heap, (Granule)count);
}

/* Makes a block inside a hole. Stores the addresses of a part that is zero, if asked. */
INLINE void *fit_carve(Heap *heap, const Fit *fit, Hole hole, Granule start, Granule count,
                       Range *zeros)
{
    holes_carve(&heap->holes, fit->order, hole, start, count);
    /* A block's first tag lies in the granule before it. */
    size_t offset = (size_t)start << fit->shift, lead = fit_overhead(fit) << fit->shift;
    Range clean = sweep_use(heap, offset - lead, ((size_t)count << fit->shift) + lead);
    fit_tag(heap, fit, hole.start, start, true);
    fit_tag(heap, fit, start, start + count, false);
    fit_tag(heap, fit, start + count, hole.end, true);
    char *block = arena_address(&heap->arena, offset);
    if (zeros)
        *zeros = (Range){(size_t)block + clean.start - offset, (size_t)block + clean.end - offset};
    return block;
}

INLINE void *fit_cut(Heap *heap, const Fit *fit, Hole hole, Granule count)
{
    return fit_carve(heap, fit, hole, (Granule)cut_start(hole.start, hole.end, count, fit->end),
                     count, NULL);
}

INLINE void *fit_allocate(Heap *heap, const Fit *fit, size_t size)
{
    size_t count = fit_count(fit, size);
    lock_take(&heap->lock);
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

/*
 * The gate: takes the lock and turns a pointer into the start of a live block.
 * For a pointer outside the arena it returns NO_GRANULE, without the lock.
 */
INLINE Granule fit_enter(Heap *heap, const Fit *fit, const void *block)
{
    size_t offset = arena_offset(&heap->arena, block);
    if (UNLIKELY(offset == ARENA_OUTSIDE))
        return NO_GRANULE;
    lock_take(&heap->lock);
    Granule start = (Granule)(offset >> fit->shift);
    if (UNLIKELY((size_t)start << fit->shift != offset || (fit->tag && !start) ||
                 !leaves_is_block(holes_leaves(&heap->holes), start)))
        fit_abort(heap, heap_fault(heap, offset), block);
    return start;
}

/* Needs the lock. */
INLINE void fit_free(Heap *heap, const Fit *fit, Granule start)
{
    Hole by_tags = NO_HOLE;
    if (fit->merged)
        by_tags = fit->merged(heap, leaves_hole_at(holes_leaves(&heap->holes), start));
    Hole hole = holes_free(&heap->holes, fit->order, start);
    if (fit->merged && UNLIKELY(by_tags.start != hole.start || by_tags.end != hole.end))
        fit_abort(heap, FAULT_CORRUPTION, fit_address(heap, fit, start));
    fit_tag(heap, fit, by_tags.start, by_tags.end, true);
    heap_note_hole(heap, (size_t)hole_size(hole) << fit->shift);
}

INLINE bool fit_release(Heap *heap, const Fit *fit, void *block)
{
    Granule start = fit_enter(heap, fit, block);
    if (UNLIKELY(start == NO_GRANULE))
        return false;
    fit_free(heap, fit, start);
    lock_drop(&heap->lock);
    return true;
}

INLINE size_t fit_usable(Heap *heap, const Fit *fit, void *block)
{
    Granule start = fit_enter(heap, fit, block);
    if (start == NO_GRANULE)
        return 0;
    size_t usable = fit_usable_of(fit, holes_block_size(&heap->holes, start));
    lock_drop(&heap->lock);
    return usable;
}

INLINE size_t fit_resize(Heap *heap, const Fit *fit, void *block, size_t size, bool may_grow)
{
    Granule start = fit_enter(heap, fit, block);
    if (start == NO_GRANULE)
        return 0;
    size_t count = fit_count(fit, size), had = holes_block_size(&heap->holes, start);
    size_t spare = size >= ROOMY_FROM ? count / 4 : 0;
    if (count + spare < had)
        fit_shorten(heap, fit, start, (Granule)count);
    else if (count <= had || !may_grow || count > GRANULES_MAX ||
             !fit_lengthen(heap, fit, (Hole){start, start + (Granule)had}, (Granule)count))
        count = had;
    lock_drop(&heap->lock);
    return fit_usable_of(fit, count);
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

/* A whole policy from its rule and the order of the index that the rule searches. */
#define EXACT_POLICY(id, rule, index_order)                                                        \
    static const Fit fit = {.choose = (rule), .order = (index_order), .shift = BLOCK_SHIFT};       \
    FIT_DEFINE(fit)                                                                                \
    const Policy policy_##id = {                                                                   \
        .name = #id,                                                                               \
        .layout = {.order = (index_order), .shift = BLOCK_SHIFT},                                  \
        FIT_FUNCTIONS,                                                                             \
    }

#endif
