#include "policies/pool/cache.h"

#include "policies/pool/supply.h"
#include "policies/pool/tuning.h"

#include <string.h>

static void give_oldest(Thread *thread, unsigned class, size_t keep)
{
    void **blocks;
    size_t count = cache_blocks(thread, class, &blocks);
    if (count <= keep)
        return;
    supply_take_back(heap_set_of(thread), blocks, count - keep);
    memmove(blocks, blocks + count - keep, keep * sizeof *blocks);
    STORE(pool_cache_of(thread)->bins.tops[class], (SlotAddress)(blocks + keep));
}

static void empty_bins(Thread *thread)
{
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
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
        supply_take_back(heap_set_of(thread), blocks, count);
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
        empty_bins(thread);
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
    empty_bins(thread);
    if (reason == FLUSH_ALL)
        capacities_reset(thread);
    else
        capacities_halve(thread);
}

const ThreadKind pool_thread_kind = {sizeof(PoolCache), flush, forget, revoke_bins, take_revoked};

static NOINLINE Thread *attach(HeapSet *set)
{
    Thread *thread = local.thread ? local.thread : threads_attach(&set->threads, false);
    if (!thread)
        return NULL;
    PoolCache *cache = pool_cache_of(thread);
    cache->home = heap_set_home(set, thread->number);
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
    return pool_cache_of(thread)->home;
}

/* Nobody freezes a record's lock, so this cannot fail. */
INLINE void enter(Thread *thread, unsigned class, bool grow)
{
    lock_take(&thread->lock);
    if (UNLIKELY(thread->cache_state != CACHE_OPEN))
        reopen(thread);
    else if (grow)
        capacity_grow(thread, class);
}

static void *take_one(Heap *heap, unsigned class, size_t size, Range *zeros)
{
    void *block;
    if (class >= SLAB_CLASSES)
        return supply_loose(heap, size, BLOCK_ALIGNMENT, zeros);
    if (!supply_small(heap, class, &block + 1, 1))
        return NULL;
    *block_mark(block) = 0;
    return block;
}

static void *refill_small(Thread *thread, unsigned class)
{
    PoolCache *cache = pool_cache_of(thread);
    const BinHistory *history = &cache->history[class];
    if (history->capacity < 2)
        return take_one(cache->home, class, 0, NULL);
    /* In a stream of allocations there is no need to leave room for frees. */
    size_t wanted = history->streak > 1 ? history->capacity : history->capacity / 2;
    void **slots = (void **)history->slots;
    size_t count = supply_small(cache->home, class, slots + wanted, wanted);
    if (count < wanted)
        memmove(slots, slots + wanted - count, count * sizeof *slots);
    STORE(cache->bins.tops[class], (SlotAddress)(slots + count));
    return cache_pop(&cache->bins, class);
}

void *cache_refill(HeapSet *set, size_t size, Range *zeros)
{
    unsigned class = class_of(size);
    Thread *thread = own_record(set);
    if (UNLIKELY(!thread))
        return take_one(heap_set_home(set, 1), class, size, zeros);
    PoolCache *cache = pool_cache_of(thread);
    void *block = cache_pop(&cache->bins, class);
    if (block)
        return block;
    bool grow = capacity_note_miss(thread, class, false);
    if (class < SLAB_CLASSES || grow || LOAD(thread->cache_state) != CACHE_OPEN) {
        enter(thread, class, grow);
        block = cache_pop(&cache->bins, class);
        block = block || class >= SLAB_CLASSES ? block : refill_small(thread, class);
        lock_drop(&thread->lock);
    }
    if (block || class < SLAB_CLASSES)
        return block;
    /* Rounding a large block up pays only if it comes back to the bin and is used again. */
    const BinHistory *history = &cache->history[class];
    bool is_reused = history->capacity && history->streak < BIN_STREAK_TO_FIT;
    return take_one(cache->home, class, is_reused ? class_sizes[class] : size, zeros);
}

/* False if the block is to go straight to its heap. */
static bool keep_in_bin(Thread *thread, unsigned class, void *block)
{
    PoolCache *cache = pool_cache_of(thread);
    const BinHistory *history = &cache->history[class];
    SlotAddress *top = &cache->bins.tops[class];
    if (*top >= cache->bins.limits[class]) {
        if (!history->capacity || class >= SLAB_CLASSES)
            return false;
        /* In a stream of frees there is no need to keep any for allocations. */
        give_oldest(thread, class, history->streak > 1 ? 0 : history->capacity / 2);
    }
    bin_push(top, *top, block);
    return true;
}

void cache_overflow(HeapSet *set, void *block, size_t size)
{
    unsigned class = class_of(size);
    Thread *thread = own_record(set);
    bool kept = false;
    *block_mark(block) = free_mark(block);
    if (LIKELY(thread)) {
        bool grow = capacity_note_miss(thread, class, true);
        if (class < SLAB_CLASSES || grow || LOAD(thread->cache_state) != CACHE_OPEN) {
            enter(thread, class, grow);
            kept = class_sizes[class] == size && keep_in_bin(thread, class, block);
            lock_drop(&thread->lock);
        }
    }
    if (!kept)
        supply_take_back(set, &block, 1);
}
