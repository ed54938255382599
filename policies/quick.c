/* Quick fit: each thread has a list for each small size, in front of first fit. */
#include "policies/quick.h"

#include "policies/first.h"

/* A full list merges a batch back into the heap, so a thread that only frees holds no more. */
#define LIST_BYTES_MAX (256 * KIB)
/* Longer lists are merged back once an interval, as their blocks keep pages from going back. */
#define LIST_KEPT_MAX 64
/* So that a long list does not keep other threads from the lock. */
#define SPILL_BATCH 64

typedef struct {
    Thread thread;
    QuickList lists[QUICK_SIZES + 1]; /* by granules */
} QuickThread;

static const Fit fit = {.choose = first_choose, .order = FIRST_ORDER, .shift = BLOCK_SHIFT};

static QuickList *lists_of(Thread *thread)
{
    return ((QuickThread *)thread)->lists;
}

/* The newest, which are still in the processor's cache. */
static NOINLINE void spill_batch(Heap *heap, QuickList *list)
{
    void *batch[SPILL_BATCH];
    size_t count = 0;
    while (count < SPILL_BATCH && list->first)
        batch[count++] = quick_take(list, heap->key);
    lock_take(&heap->lock);
    for (size_t i = 0; i < count; i++) {
        size_t granule = arena_offset(&heap->arena, batch[i]) >> BLOCK_SHIFT;
        if (!holes_is_block(&heap->holes, granule))
            fit_abort(heap, FAULT_DOUBLE_FREE, batch[i]);
        fit_free(heap, &fit, (Granule)granule);
    }
    lock_drop(&heap->lock);
}

static void flush(Thread *thread, Flush reason)
{
    QuickList *lists = lists_of(thread);
    for (size_t count = 1; count <= QUICK_SIZES; count++)
        if (reason == FLUSH_FORGET)
            lists[count] = (QuickList){NULL, 0};
        else if (reason != FLUSH_SURPLUS || lists[count].count > LIST_KEPT_MAX)
            while (lists[count].first)
                spill_batch(heap_of(thread), &lists[count]);
}

/* Listed blocks may merge into a hole that fits, so they go back before the arena grows. */
static NOINLINE void *allocate_aligned(Heap *heap, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(&fit, size) + ((alignment - 1) >> BLOCK_SHIFT);
    lock_take(&heap->lock);
    bool fits = count > GRANULES_MAX || first_choose(&heap->holes, (Granule)count).end;
    lock_drop(&heap->lock);
    if (!fits && thread_current)
        flush(thread_current, FLUSH_ALL);
    return fit_allocate_aligned(heap, &fit, size, alignment, zeros);
}

static NOINLINE void *allocate_by_fit(Heap *heap, size_t size)
{
    size_t count = fit_count(&fit, size);
    if (count > GRANULES_MAX)
        return NULL;
    lock_take(&heap->lock);
    Hole hole = first_choose(&heap->holes, (Granule)count);
    void *block = hole.end ? fit_cut(heap, &fit, hole, (Granule)count) : NULL;
    lock_drop(&heap->lock);
    return block ? block : allocate_aligned(heap, size, BLOCK_ALIGNMENT, NULL);
}

static void *allocate(Heap *heap, size_t size)
{
    size_t count = fit_count(&fit, size);
    void *block = NULL;
    if (LIKELY(count <= QUICK_SIZES && thread_current))
        block = quick_take(&lists_of(thread_current)[count], heap->key);
    return LIKELY(block) ? block : allocate_by_fit(heap, size);
}

/* Another thread's list may change under the walk, so each step is checked before it is taken. */
static bool list_holds(const Heap *heap, const QuickList *list, const void *block)
{
    const QuickLink *link = LOAD(list->first);
    for (size_t left = LOAD(list->count); left && link != block; left--) {
        size_t offset = arena_offset(&heap->arena, link);
        if (offset % BLOCK_ALIGNMENT || !quick_is_listed(link, heap->key))
            return false;
        link = LOAD(link->next);
    }
    return link == block;
}

/* A seal is only a suspicion: one can leave free in a register and end up in live data. */
static NOINLINE void abort_if_listed(Heap *heap, const void *block)
{
    Granule start = fit_enter(heap, &fit, block), count = holes_block_size(&heap->holes, start);
    for (Thread *thread = ACQUIRE(heap->threads.all); thread; thread = thread->next)
        if (count <= QUICK_SIZES && list_holds(heap, &lists_of(thread)[count], block))
            fit_abort(heap, FAULT_DOUBLE_FREE, block);
    lock_drop(&heap->lock);
}

/*
 * The gate, without the lock: a live block's own bits in the index do not change.
 * Returns its granules, or 0 for a large block and whenever the locked gate must decide.
 */
INLINE Granule small_block_size(Heap *heap, const void *block)
{
    size_t offset = arena_offset(&heap->arena, block);
    const Leaf *leaves = ACQUIRE(heap->holes.leaves.at);
    Granule start = (Granule)(offset >> BLOCK_SHIFT);
    if (UNLIKELY(offset % BLOCK_ALIGNMENT || !leaves_is_block(leaves, start)))
        return 0;
    Granule count = leaves_next(leaves, start) - start;
    if (UNLIKELY(quick_is_listed(block, heap->key)))
        abort_if_listed(heap, block);
    return count <= QUICK_SIZES ? count : 0;
}

INLINE bool list_is_full(const QuickList *list, Granule count)
{
    return list->count * count >= LIST_BYTES_MAX / BLOCK_ALIGNMENT;
}

static NOINLINE bool release_slowly(Heap *heap, void *block, Granule count)
{
    Thread *thread = count ? threads_enter(&heap->threads) : NULL;
    if (!thread)
        return fit_release(heap, &fit, block);
    if (list_is_full(&lists_of(thread)[count], count))
        spill_batch(heap, &lists_of(thread)[count]);
    quick_put(&lists_of(thread)[count], block, heap->key);
    return true;
}

static bool release(Heap *heap, void *block)
{
    Granule count = small_block_size(heap, block);
    if (UNLIKELY(!count || !thread_current))
        return release_slowly(heap, block, count);
    QuickList *list = &lists_of(thread_current)[count];
    if (UNLIKELY(list_is_full(list, count)))
        return release_slowly(heap, block, count);
    quick_put(list, block, heap->key);
    return true;
}

static size_t usable(Heap *heap, void *block)
{
    Granule count = small_block_size(heap, block);
    return count ? fit_usable_of(&fit, count) : fit_usable(heap, &fit, block);
}

static size_t resize(Heap *heap, void *block, size_t size, bool may_grow)
{
    Granule count = small_block_size(heap, block);
    if (count == fit_count(&fit, size))
        return fit_usable_of(&fit, count);
    return fit_resize(heap, &fit, block, size, may_grow);
}

static void measure(const Heap *heap, Usage *usage)
{
    for (Thread *thread = heap->threads.all; thread; thread = thread->next)
        for (size_t count = 1; count <= QUICK_SIZES; count++)
            usage->cached += LOAD(lists_of(thread)[count].count) * fit_usable_of(&fit, count);
}

static const char *check_list(const Heap *heap, const QuickList *list, Granule count)
{
    size_t length = 0;
    for (const QuickLink *link = list->first; link; link = link->next) {
        size_t granule = arena_offset(&heap->arena, link) >> BLOCK_SHIFT;
        if (!holes_is_block(&heap->holes, granule))
            return "a listed block is free in the index";
        if (holes_block_size(&heap->holes, (Granule)granule) != count)
            return "a block is on the list for another size";
        if (!quick_is_listed(link, heap->key))
            return "a listed block has lost its seal";
        if (++length > list->count)
            break;
    }
    return length == list->count ? NULL : "a list's count is wrong";
}

static const char *check(const Heap *heap)
{
    const char *fault = NULL;
    for (Thread *thread = heap->threads.all; thread; thread = thread->next)
        for (Granule count = 1; !fault && count <= QUICK_SIZES; count++)
            fault = check_list(heap, &lists_of(thread)[count], count);
    return fault;
}

static const ThreadKind thread_kind = {sizeof(QuickThread), flush, NULL};

const Policy policy_quick = {
    .name = "quick",
    .layout = {FIRST_ORDER, BLOCK_SHIFT, .thread_kind = &thread_kind, .shared_index = true},
    FIT_FUNCTIONS,
    .measure = measure,
    .check = check,
};
