/*
 * Quick fit: the newest block on the thread's list for that size, and otherwise first fit.
 *
 * A list serves in constant time and takes no lock. Its blocks are not merged, so they go back to
 * the heap before it grows. The lists are in quick.h, and the fast paths in quick_fast.h.
 */
#include "policies/quick_fast.h"

#include "policies/fit.h"
#include "src/heap/reclaim.h"

INLINE Hole choose(Holes *holes, Granule count)
{
    return holes_find_lowest(holes, count);
}

static const Fit fit = {.choose = choose, .order = ORDER_LOWEST, .end = END_LOW};

/* Merges the newest blocks, which are still in the processor's cache. */
static NOINLINE void spill_batch(HeapSet *set, QuickList *list)
{
    void *batch[QUICK_BATCH];
    size_t count = 0, offset;
    while (count < COUNT_OF(batch) && list->first)
        batch[count++] = quick_take(list, set->key);
    Heap *heap = count ? heap_set_find(set, batch[0], &offset) : NULL;
    if (!heap || !lock_take(&heap->lock)) {
        while (count)
            heap_set_defer(set, batch[--count]);
        return;
    }
    for (size_t i = 0; i < count; i++)
        fit_free_at(heap, &fit, arena_offset(&heap->arena, batch[i]), batch[i]);
    lock_drop(&heap->lock);
}

static void forget(Thread *thread)
{
    *quick_cache_of(thread) = (QuickCache){.heap = quick_cache_of(thread)->heap};
    thread_set_capacity(thread, 0);
}

static void flush(Thread *thread, Flush reason)
{
    QuickList *lists = quick_cache_of(thread)->lists;
    for (size_t count = 1; count <= QUICK_SIZES; count++)
        if (reason != FLUSH_SURPLUS || quick_length(quick_cache_of(thread), count) > QUICK_BATCH)
            while (lists[count].first)
                spill_batch(heap_set_of(thread), &lists[count]);
    if (reason == FLUSH_PINNING || reason == FLUSH_EXIT)
        forget(thread);
    /* The thread makes no further call that could pay for this. */
    if (reason == FLUSH_EXIT)
        reclaim_overdraft(heap_set_of(thread));
}

/* Listed blocks may merge into a hole that fits, so they go back before the arena grows. */
static NOINLINE void *allocate_aligned(Heap *first, size_t size, size_t alignment, Range *zeros)
{
    size_t count = fit_count(&fit, size) + ((alignment - 1) >> BLOCK_SHIFT);
    Heap *heap = heap_set_enter(first);
    if (!heap)
        return NULL;
    bool fits = count > GRANULES_MAX || choose(&heap->holes, (Granule)count).end;
    lock_drop(&heap->lock);
    if (!fits)
        thread_flush_own(FLUSH_ALL);
    return fit_allocate_aligned(first, &fit, size, alignment, zeros);
}

static void *allocate(Heap *first, size_t size)
{
    size_t count = fit_count(&fit, size);
    void *block = quick_allocate(first, local.thread ? quick_cache_of(local.thread) : NULL,
                                 count << BLOCK_SHIFT);
    Heap *heap = block || count > GRANULES_MAX ? NULL : heap_set_enter(first);
    if (!heap)
        return block;
    if (local.thread) {
        size_t *shed = &quick_cache_of(local.thread)->shed;
        *shed -= size_min(*shed, offset_of(count));
        local.thread->is_shrinking = false;
    }
    Granule start;
    if (shortcut_take_lowest(&heap->holes, count, &start)) {
        block = heap_address(heap, start);
    } else {
        Hole hole = choose(&heap->holes, (Granule)count);
        block = hole.end ? fit_cut(heap, &fit, hole, (Granule)count) : NULL;
    }
    lock_drop(&heap->lock);
    return block ? block : allocate_aligned(first, size, BLOCK_ALIGNMENT, NULL);
}

/* Another thread's list may change under the walk, so each step is checked before it is taken. */
static READS_RACILY bool list_holds(const Heap *heap, const QuickCache *cache, size_t count,
                                    const void *block)
{
    const QuickLink *link = LOAD(cache->lists[count].first);
    for (size_t left = quick_length(cache, count); left && link != block; left--) {
        size_t offset = arena_offset(&heap->arena, link);
        if (offset % BLOCK_ALIGNMENT || !holes_is_block(&heap->holes, granule_at(offset)) ||
            !quick_is_listed(link, heap->key))
            return false;
        link = LOAD(link->next);
    }
    return link == block;
}

/* A mark is only a suspicion: it can leave free in a register and end up in live data. */
static NOINLINE void abort_if_listed(Heap *heap, const void *block, size_t count)
{
    if (!lock_take(&heap->lock))
        return;
    for (Thread *thread = threads_first(&heap->set->threads); thread; thread = thread->next)
        if (list_holds(heap, quick_cache_of(thread), count, block))
            fit_abort(heap, FAULT_DOUBLE_FREE, block);
    lock_drop(&heap->lock);
}

/* The granules of a live block, or 0 for an address outside the arenas. Misuse aborts. */
INLINE size_t quick_gate(Heap *first, const void *block, Heap **found)
{
    size_t offset;
    Heap *heap = *found = fit_heap_of(first, block, &offset);
    if (!heap)
        return 0;
    size_t count = heap_block_size(heap, offset, block);
    if (count <= QUICK_SIZES && UNLIKELY(quick_is_listed(block, heap->key)))
        abort_if_listed(heap, block, count);
    return count;
}

/* A full list doubles if the budget allows and the heap is not shrinking, or else sheds a batch. */
static NOINLINE void make_room(Thread *thread, size_t count)
{
    QuickCache *cache = quick_cache_of(thread);
    size_t size = count << BLOCK_SHIFT, had = cache->capacities[count];
    size_t capacity = size_min(size_max(2 * had, QUICK_LIST_FIRST / size), QUICK_LIST_MAX / size);
    lock_take(&thread->lock);
    if (capacity > had && !(had && thread->is_shrinking) &&
        thread_set_capacity(thread, thread->capacity + (capacity - had) * size)) {
        cache->capacities[count] = capacity;
        cache->lists[count].room += (ptrdiff_t)(capacity - had);
    } else {
        cache->shed += size_min(had, QUICK_BATCH) * size;
        spill_batch(heap_set_of(thread), &cache->lists[count]);
    }
    lock_drop(&thread->lock);
}

/* Listed blocks can pin so many pages that the heap never passes its budget, and never asks. */
static void unpin_if_shrinking(const Heap *heap, size_t bytes)
{
    QuickCache *cache = quick_cache_of(local.thread);
    cache->shed += bytes;
    if (UNLIKELY(cache->shed > KEEP_BASE) && !heap->set->options.high_water)
        thread_flush_own(FLUSH_PINNING);
}

static bool release(Heap *first, void *block)
{
    Heap *heap;
    size_t count = quick_gate(first, block, &heap);
    Thread *thread = NULL;
    if (count && local.thread)
        unpin_if_shrinking(heap, count > QUICK_SIZES ? offset_of(count) : 0);
    if (count && count <= QUICK_SIZES && heap == heap_set_current(first))
        thread = local.thread ? local.thread : threads_attach(&heap->set->threads, false);
    if (!thread)
        return fit_release(first, &fit, block);
    quick_cache_of(thread)->heap = heap;
    if (!heap->set->options.watched)
        local.lists = quick_cache_of(thread);
    QuickList *list = &quick_cache_of(thread)->lists[count];
    if (list->room <= 0)
        make_room(thread, count);
    if (!quick_claim_room(list))
        return fit_release(first, &fit, block);
    quick_put(list, block, heap->key);
    return true;
}

static size_t usable(Heap *first, void *block)
{
    return quick_gate(first, block, &(Heap *){NULL}) << BLOCK_SHIFT;
}

static size_t resize(Heap *first, void *block, size_t size, bool may_grow)
{
    size_t count = quick_gate(first, block, &(Heap *){NULL});
    if (!count || count == fit_count(&fit, size))
        return count << BLOCK_SHIFT;
    return fit_resize(first, &fit, block, size, may_grow);
}

static READS_RACILY void measure(const Heap *heap, Usage *usage)
{
    for (Thread *thread = threads_first(&heap->set->threads); thread; thread = thread->next)
        for (size_t count = 1; count <= QUICK_SIZES; count++)
            usage->cached += quick_length(quick_cache_of(thread), count) * (count << BLOCK_SHIFT);
}

static const char *check_list(const HeapSet *set, const QuickCache *cache, Granule count)
{
    const QuickList *list = &cache->lists[count];
    size_t length = 0, offset;
    const Heap *heap = heap_set_find(set, list->first, &offset);
    for (const QuickLink *link = list->first; link; link = link->next) {
        size_t granule = arena_offset(&heap->arena, link) >> BLOCK_SHIFT;
        if (!holes_is_block(&heap->holes, granule))
            return "a listed block is free in the index, or of another heap";
        if (holes_block_size(&heap->holes, (Granule)granule) != count)
            return "a block is on the list for another size";
        if (!quick_is_listed(link, heap->key))
            return "a listed block has lost its mark";
        if (++length > quick_length(cache, count))
            break;
    }
    return length == quick_length(cache, count) ? NULL : "a list's count is wrong";
}

static const char *check(const Heap *heap)
{
    const char *fault = NULL;
    for (Thread *thread = heap->set->threads.all; thread; thread = thread->next)
        for (Granule count = 1; !fault && count <= QUICK_SIZES; count++)
            fault = check_list(heap->set, quick_cache_of(thread), count);
    return fault;
}

static const ThreadKind thread_kind = {.cache_bytes = sizeof(QuickCache), flush, forget};

const Policy policy_quick = {
    .name = "quick",
    .layout = {.order = ORDER_LOWEST, .thread_kind = &thread_kind},
    FIT_FUNCTIONS,
    .measure = measure,
    .check = check,
};
