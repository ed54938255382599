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
#include "src/index/shortcuts.h"

/* For a rule that other files can call, and that its own policy inlines. */
#define RULE inline __attribute__((always_inline))

/* For what follows a shortcut that failed. Apart, so that the shortcut saves fewer registers. */
#define LONG_WAY static NOINLINE __attribute__((unused))

typedef struct {
    Choice *choose;
    Order order;
    End end;
    bool is_first_fit; /* without tags, so that shortcut_take_lowest can stand for the rule */

    /* For a policy with tags, which take one granule of each block. */
    void (*tag)(Heap *heap, Hole run, bool free);
    /* What a block would merge into by its neighbours' tags; NO_HOLE if its own are damaged. */
    Hole (*merged)(Heap *heap, Hole block);
} Fit;

#define NO_GRANULE UINT32_MAX
/* No system has smaller pages. */
#define SMALL_PAGE (4 * KIB)

/* The first four need the heap's lock. */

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

/* In the calling thread's heap, and if that refuses, in the others. */
void *fit_allocate_aligned(Heap *first, const Fit *fit, size_t size, size_t alignment,
                           Range *zeros);
/* Frees a block of a heap that is frozen. */
bool fit_defer(Heap *heap, size_t offset, void *block);

INLINE size_t fit_overhead(const Fit *fit)
{
    return fit->tag ? 1 : 0;
}

/* At least one granule of data, so that every block has an address of its own. */
INLINE size_t fit_count(const Fit *fit, size_t size)
{
    return ((size - (size != 0)) >> BLOCK_SHIFT) + 1 + fit_overhead(fit);
}

INLINE size_t fit_usable_of(const Fit *fit, size_t count)
{
    return (count - fit_overhead(fit)) << BLOCK_SHIFT;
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

/* Makes a block inside a hole. Stores the addresses of a part that is zero, if asked. */
INLINE void *fit_carve(Heap *heap, const Fit *fit, Hole hole, Granule start, Granule count,
                       Purpose purpose, Range *zeros)
{
    /* A block's first tag lies in the granule before it. */
    size_t offset = offset_of(start);
    Range bytes = {offset - offset_of(fit_overhead(fit)), offset + offset_of(count)};
    char *block = arena_address(&heap->arena, offset);
    if (UNLIKELY(!pages_in_use(&heap->pages, bytes.start, bytes.end - bytes.start))) {
        Range clean = residency_use(heap, bytes, purpose);
        if (zeros)
            *zeros = (Range){(size_t)block + (clean.start - offset),
                             (size_t)block + (clean.end - offset)};
    }
    heap->block_count += fit_overhead(fit);
    holes_carve(&heap->holes, fit->order, hole, start, count);
    fit_tag(heap, fit, hole.start, start, true);
    fit_tag(heap, fit, start, start + count, false);
    fit_tag(heap, fit, start + count, hole.end, true);
    return block;
}

INLINE Purpose fit_purpose(size_t count)
{
    return offset_of(count) <= SMALL_PAGE ? FOR_SMALL_BLOCKS : FOR_LARGE_BLOCK;
}

INLINE void *fit_cut(Heap *heap, const Fit *fit, Hole hole, Granule count)
{
    if (!fit->tag && fit->end == END_LOW && shortcut_cut(&heap->holes, fit->order, hole, count))
        return heap_address(heap, hole.start);
    return fit_carve(heap, fit, hole, (Granule)cut_start(hole.start, hole.end, count, fit->end),
                     count, fit_purpose(count), NULL);
}

/* Needs the lock, and drops it. */
LONG_WAY void *fit_search_and_cut(Heap *heap, const Fit *fit, size_t count)
{
    Hole hole = fit_choose_or_grow(heap, fit, count);
    void *block = LIKELY(hole.end) ? fit_cut(heap, fit, hole, (Granule)count) : NULL;
    lock_drop(&heap->lock);
    return block;
}

INLINE void *fit_allocate(Heap *first, const Fit *fit, size_t size)
{
    size_t count = fit_count(fit, size);
    Heap *heap = heap_set_enter(first);
    if (UNLIKELY(!heap))
        return NULL;
    Granule start;
    if (!fit->is_first_fit || !shortcut_take_lowest(&heap->holes, count, &start))
        return fit_search_and_cut(heap, fit, count);
    void *block = heap_address(heap, start);
    lock_drop(&heap->lock);
    return block;
}

/* The heap that holds an address, and the offset there; or NULL. Most blocks are the thread's. */
INLINE Heap *fit_heap_of(Heap *first, const void *block, size_t *offset)
{
    Heap *heap = heap_set_current(first);
    if (LIKELY(arena_offset_near(&heap->arena, block, offset)))
        return heap;
    size_t found; /* apart, so that `offset` can stay in a register */
    heap = heap_set_find(first->set, block, &found);
    *offset = found;
    return heap;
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
    Granule start = granule_at(offset);
    if (UNLIKELY(offset % BLOCK_ALIGNMENT || (fit->tag && !start) ||
                 !leaves_is_block(holes_leaves(&heap->holes), start)))
        fit_abort(heap, heap_fault(heap, offset), block);
    return start;
}

/* Looks for pages that have nothing on them, now that `freed` is part of a hole. */
INLINE void fit_note_freed(Heap *heap, const Fit *fit, Hole hole, Hole freed)
{
    size_t page = SMALL_PAGE >> BLOCK_SHIFT;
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

LONG_WAY void fit_check_and_free(Heap *heap, const Fit *fit, size_t offset, const void *block)
{
    fit_free(heap, fit, fit_gate(heap, fit, offset, block));
}

/* Frees a user's block, which lies at this offset. Misuse aborts. Needs the lock. */
INLINE void fit_free_at(Heap *heap, const Fit *fit, size_t offset, const void *block)
{
    if (fit->tag)
        fit_free(heap, fit, fit_gate(heap, fit, offset, block));
    else if (UNLIKELY(offset % BLOCK_ALIGNMENT ||
                      !shortcut_free(&heap->holes, fit->order, granule_at(offset))))
        fit_check_and_free(heap, fit, offset, block);
}

INLINE bool fit_release(Heap *first, const Fit *fit, void *block)
{
    size_t offset;
    Heap *heap = fit_heap_of(first, block, &offset);
    if (UNLIKELY(!heap))
        return false;
    if (UNLIKELY(!lock_take(&heap->lock)))
        return fit_defer(heap, offset, block);
    fit_free_at(heap, fit, offset, block);
    lock_drop(&heap->lock);
    return true;
}

INLINE size_t fit_usable(Heap *first, const Fit *fit, void *block)
{
    size_t offset;
    Heap *heap = fit_heap_of(first, block, &offset);
    return heap ? fit_usable_of(fit, heap_block_size(heap, offset, block)) : 0;
}

/* Comes as near to `size` as it can in place, and returns the block's granules. Needs the lock. */
INLINE size_t fit_adjust(Heap *heap, const Fit *fit, Granule start, size_t size, bool may_grow)
{
    size_t count = fit_count(fit, size), had = holes_block_size(&heap->holes, start);
    size_t spare = size >= ROOMY_FROM && !heap->set->options.high_water ? count / 4 : 0;
    if (count + spare < had)
        fit_shorten(heap, fit, start, (Granule)count);
    else if (count <= had || !may_grow || count > GRANULES_MAX ||
             !fit_lengthen(heap, fit, (Hole){start, start + (Granule)had}, (Granule)count))
        count = had;
    return count;
}

INLINE size_t fit_resize(Heap *first, const Fit *fit, void *block, size_t size, bool may_grow)
{
    size_t offset;
    Heap *heap = fit_heap_of(first, block, &offset);
    if (UNLIKELY(!heap || !lock_take(&heap->lock)))
        return fit_usable(first, fit, block);
    size_t count = fit_adjust(heap, fit, fit_gate(heap, fit, offset, block), size, may_grow);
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

#endif
