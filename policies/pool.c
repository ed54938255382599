/* The pool policy: a bin for each size class over slabs, and first fit for larger requests. */
#include "policies/pool/audit.h"
#include "policies/pool/cache.h"

/* Frees of other threads' blocks that go home one by one before a thread starts to keep them. */
enum { WARY_FREES = 16 };

/* A thread that has finished has no bins, and is served from any owner's slabs. */
static void *allocate_without_cache(Heap *heap, unsigned class)
{
    void *block;
    Owner *owner = (Owner *)ACQUIRE(heap->threads.all);
    if (!owner || !owner_take(owner, class, &block, 1))
        return NULL;
    *block_mark(block) = 0;
    return block;
}

static NOINLINE void *allocate_large(Heap *heap, size_t size)
{
    if (thread_current)
        cache_yield((PoolThread *)thread_current);
    return fit_allocate(heap, &pool_fit, size);
}

static void *allocate(Heap *heap, size_t size)
{
    if (size > CLASS_SIZE_MAX)
        return allocate_large(heap, size);
    unsigned class = class_of(size);
    PoolThread *thread = cache_enter(heap);
    if (UNLIKELY(!thread))
        return allocate_without_cache(heap, class);
    Bin *bin = &thread->cache.bins[class];
    return bin->count || cache_refill(thread, class, size) ? cache_pop(bin) : NULL;
}

static void *allocate_aligned(Heap *heap, size_t size, size_t alignment, Range *zeros)
{
    size_t rounded = class_size_aligned(size, alignment);
    if (rounded <= CLASS_SIZE_MAX)
        return allocate(heap, rounded);
    return fit_allocate_aligned(heap, &pool_fit, size, alignment, zeros);
}

/* The slow gate: the entry of a live block in a slab, or NULL for an address in no slab. */
static const SlabEntry *entry_of(Heap *heap, void *block)
{
    const SlabEntry *entry = slabs_entry(heap, arena_offset(&heap->arena, block));
    if (!entry || !entry->class)
        return NULL;
    if (!entry_has_block(entry, block)) {
        const Slab *slab = entry_slab(entry);
        if (slab_block_number(slab, block) == SIZE_MAX)
            message_abort(FAULT_INVALID_POINTER, block);
        slab_publish(heap, slab);
    }
    /* The mark is only a suspicion: it can leave free in a register and end up in live data. */
    if (UNLIKELY(block_is_marked(block, heap->key)) &&
        pool_holds_free(heap, entry_slab(entry), block))
        message_abort(FAULT_DOUBLE_FREE, block);
    return entry;
}

static NOINLINE bool release_slowly(Heap *heap, void *block)
{
    const SlabEntry *entry = entry_of(heap, block);
    if (!entry)
        return fit_release(heap, &pool_fit, block);
    PoolThread *thread = cache_enter(heap);
    *block_mark(block) = free_mark(heap->key, block);
    if (!thread || cache_is_wary_of(&thread->cache, entry)) {
        if (thread && ++thread->foreign_frees >= WARY_FREES)
            thread->cache.wary = 0;
        owner_give(heap, NULL, entry->class, &block, 1);
        return true;
    }
    Bin *bin = &thread->cache.bins[entry->class];
    if (bin_is_full(bin))
        cache_drain(thread, entry->class);
    else
        cache_look_at(&thread->cache, heap, block);
    bin_push(bin, block);
    return true;
}

/* The fast path too, for callers that do not inline it: a replay, and a watched program. */
static bool release(Heap *heap, void *block)
{
    Cache *cache = thread_current ? &((PoolThread *)thread_current)->cache : NULL;
    const SlabEntry *entry = cache ? cache_entry(cache, block) : NULL;
    return (entry && cache_push(cache, entry, block)) || release_slowly(heap, block);
}

static size_t usable(Heap *heap, void *block)
{
    const SlabEntry *entry = entry_of(heap, block);
    return entry ? classes[entry->class].size : fit_usable(heap, &pool_fit, block);
}

static size_t resize(Heap *heap, void *block, size_t size, bool may_grow)
{
    const SlabEntry *entry = entry_of(heap, block);
    if (!entry)
        return fit_resize(heap, &pool_fit, block, size, may_grow);
    if (thread_current)
        cache_look_at(&((PoolThread *)thread_current)->cache, heap, block);
    return classes[entry->class].size;
}

static void open_pool(Heap *heap)
{
    (void)heap;
    classes_open();
}

static void collect(Heap *heap)
{
    owners_tidy(heap, false);
}

static void forked(Heap *heap)
{
    for (Thread *thread = heap->threads.all; thread; thread = thread->next)
        mailbox_repair(&((Owner *)thread)->mailbox);
}

const Policy policy_pool = {
    .name = "pool",
    .layout = {FIRST_ORDER, POOL_SHIFT, .thread_kind = &pool_thread_kind},
    FIT_FUNCTIONS,
    .open = open_pool,
    .close = slabs_close,
    .collect = collect,
    .forked = forked,
    .measure = pool_measure,
    .check = pool_check,
};
