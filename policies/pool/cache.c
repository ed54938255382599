#include "policies/pool/cache.h"

#include "policies/pool/returns.h"
#include "policies/pool/supply.h"
#include "src/heap/heap_set.h"

#include <string.h>

static void give_oldest(Thread *thread, unsigned class, size_t keep)
{
    void **blocks;
    size_t count = cache_blocks(thread, class, &blocks);
    if (count <= keep)
        return;
    returns_give(heap_set_of(thread), blocks, count - keep, class_sizes[class]);
    memmove(blocks, blocks + count - keep, keep * sizeof *blocks);
    STORE(pool_cache_of(thread)->bins.tops[class], (SlotAddress)(blocks + keep));
}

/* But for the bin of one class, which may be 0. */
static void empty_bins(Thread *thread, unsigned spared)
{
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        if (class != spared)
            give_oldest(thread, class, 0);
}

static void revoke_bins(Thread *thread)
{
    PoolCache *cache = pool_cache_of(thread);
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        if (cache->history[class].capacity) {
            STORE(cache->bins.bottoms[class], INTPTR_MAX);
            STORE(cache->bins.limits[class], 0);
        }
}

/* The thread may be in the middle of a call, so its tops and its slots must stay where they are. */
static void take_revoked(Thread *thread)
{
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        void **blocks;
        size_t count = cache_blocks(thread, class, &blocks);
        pool_cache_of(thread)->history[class].taken = (uint16_t)count;
        returns_give(heap_set_of(thread), blocks, count, class_sizes[class]);
    }
    thread_set_capacity(thread, 0);
}

static void forget(Thread *thread)
{
    capacities_reset(thread);
    STORE(thread->cache_state, CACHE_OPEN);
}

static NOINLINE void reopen(Thread *thread)
{
    if (thread->cache_state == CACHE_EMPTIED) {
        empty_bins(thread, 0);
        capacities_reset(thread);
    }
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        capacity_apply(pool_cache_of(thread), class);
    STORE(thread->cache_state, CACHE_OPEN);
}

/* A thread that ends leaves its bins full for the next one. The scavenger sees to them otherwise.
 */
static void flush(Thread *thread, Flush reason)
{
    if (thread->cache_state != CACHE_OPEN)
        reopen(thread);
    if (reason == FLUSH_EXIT || !thread->capacity)
        return;
    empty_bins(thread, 0);
    if (reason == FLUSH_ALL)
        capacities_reset(thread);
    else if (reason == FLUSH_SURPLUS)
        capacities_halve(thread);
    while (thread->is_shrinking && pool_cache_of(thread)->pinning > BINS_PINNING_MAX)
        capacities_halve(thread);
}

const ThreadKind pool_thread_kind = {sizeof(PoolCache), flush, forget, revoke_bins, take_revoked};

static NOINLINE Thread *attach(HeapSet *set)
{
    Thread *thread = local.thread ? local.thread : threads_attach(&set->threads, false);
    if (!thread)
        return NULL;
    PoolCache *cache = pool_cache_of(thread);
    local.heap = heap_set_home(set, thread->number);
    cache->bins.size_end = TABLE_SIZE_MAX + 1;
    local.own_cache = &cache->bins;
    if (!set->options.watched)
        local.cache = &cache->bins;
    return thread;
}

/* The calling thread's record, if it can have one, ready for use. */
INLINE Thread *own_record(HeapSet *set)
{
    return LIKELY(local.own_cache != local_no_cache) ? local.thread : attach(set);
}

Heap *cache_home(HeapSet *set)
{
    Thread *thread = own_record(set);
    if (!thread)
        return heap_set_home(set, 1);
    /* This may be the reserve of a real-time program, which wants no page fault after it. */
    if (LOAD(set->keep) != KEEP_UNSET && lock_take(&thread->lock)) {
        capacities_reserve(pool_cache_of(thread));
        lock_drop(&thread->lock);
    }
    return local.heap;
}

/* Nobody freezes a record's lock, so taking it does not fail. */
INLINE BinHistory *enter(Thread *thread, unsigned class, bool overflowed)
{
    lock_take(&thread->lock);
    if (UNLIKELY(thread->cache_state != CACHE_OPEN))
        reopen(thread);
    else
        capacity_note_miss(thread, class, overflowed);
    return &pool_cache_of(thread)->history[class];
}

static void *take_one(Heap *heap, unsigned class)
{
    void *block;
    if (!supply_batch(heap, class, &block + 1, 1))
        return NULL;
    *block_mark(block) = 0;
    return block;
}

static void *refill(Cache *bins, const BinHistory *history, unsigned class)
{
    if (history->capacity < 2)
        return take_one(local.heap, class);
    /* In a stream of allocations there is no need to leave room for frees. */
    size_t wanted = history->is_streaming ? history->capacity : history->capacity / 2;
    void **slots = (void **)history->slots;
    size_t count = supply_batch(local.heap, class, slots + wanted, wanted);
    if (count && count < wanted)
        memmove(slots, slots + wanted - count, count * sizeof *slots);
    STORE(bins->tops[class], (SlotAddress)(slots + count));
    return cache_pop(bins, class);
}

void *cache_refill(HeapSet *set, unsigned class)
{
    Thread *thread = own_record(set);
    if (UNLIKELY(!thread))
        return take_one(heap_set_home(set, 1), class);
    Cache *bins = &pool_cache_of(thread)->bins;
    void *block = cache_pop(bins, class);
    if (block)
        return block;
    const BinHistory *history = enter(thread, class, false);
    block = cache_pop(bins, class); /* it may only have been revoked */
    size_t high_mark = LOAD(local.heap->arena.high_mark);
    block = block ? block : refill(bins, history, class);
    /* The heap has grown, and bins of sizes that went out of use may be pinning their slabs. */
    if (UNLIKELY(LOAD(local.heap->arena.high_mark) != high_mark))
        empty_bins(thread, class);
    lock_drop(&thread->lock);
    return block;
}

void cache_overflow(HeapSet *set, unsigned class, void *block)
{
    Thread *thread = own_record(set);
    bool is_kept = false;
    *block_mark(block) = free_mark(block);
    if (LIKELY(thread)) {
        const BinHistory *history = enter(thread, class, true);
        Cache *bins = &pool_cache_of(thread)->bins;
        /* In a stream of frees there is no need to keep any for allocations. */
        if (bins->tops[class] >= bins->limits[class])
            give_oldest(thread, class, history->is_streaming ? 0 : history->capacity / 2);
        is_kept = history->capacity;
        if (is_kept)
            bin_push(&bins->tops[class], bins->tops[class], block);
        lock_drop(&thread->lock);
    }
    if (!is_kept)
        returns_give(set, &block, 1, class_sizes[class]);
}
