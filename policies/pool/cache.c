#include "policies/pool/cache.h"

#include <string.h>

/* Each yield empties bins, so the heap must have grown by this much, or this share, between two. */
#define YIELD_STEP (128 * KIB)
enum { YIELD_STEP_SHARE = 128 };

static const Cache no_cache;
THREAD_LOCAL Cache *pool_cache = (Cache *)&no_cache;

PoolThread *cache_enter(Heap *heap)
{
    if (LIKELY(thread_current))
        return (PoolThread *)thread_current;
    PoolThread *thread = (PoolThread *)threads_attach(&heap->threads);
    if (!thread)
        return NULL;
    thread->cache.owner = (uint8_t)thread->owner.thread.number;
    thread->cache.key = heap->key;
    thread->cache.size_end = CLASS_SIZE_MAX + 1;
    thread->cache.wary = UINT8_MAX;
    thread->foreign_frees = 0;
    if (!heap->options.watched)
        pool_cache = &thread->cache;
    return thread;
}

void cache_look_at(Cache *cache, const Heap *heap, const void *block)
{
    const Region *region = arena_region(&heap->arena, block);
    size_t covered = ACQUIRE(slabs_of(heap)->covered);
    cache->base = (uintptr_t)region->base;
    cache->span = size_min(LOAD(region->bytes), covered - region->offset);
    cache->entries = slabs_entry(heap, region->offset);
}

static void note_new_slab(PoolThread *thread, unsigned class, size_t size)
{
    if (classes_vote(&thread->ballots[class], size)) {
        Heap *heap = heap_of(&thread->owner.thread);
        lock_take(&heap->lock);
        classes_add(size);
        lock_drop(&heap->lock);
    }
    thread->counts_seen[class] = 0;
    cache_yield(thread);
}

bool cache_refill(PoolThread *thread, unsigned class, size_t size)
{
    Bin *bin = &thread->cache.bins[class];
    size_t slabs_made = LOAD(thread->owner.slabs_made);
    capacity_note_miss(&thread->capacities, bin, class, false);
    PUBLISH(bin->count, (uint32_t)owner_take(&thread->owner, class, bin->slots,
                                             size_min(bin->capacity / 2, BATCH_MAX)));
    if (LOAD(thread->owner.slabs_made) != slabs_made)
        note_new_slab(thread, class, size);
    return bin->count;
}

static void give_oldest(PoolThread *thread, unsigned class, size_t count)
{
    Bin *bin = &thread->cache.bins[class];
    size_t left = bin->count - count;
    /* So that no other thread sees here a block that has gone on to be used. */
    STORE(bin->count, 0);
    for (size_t given = 0; given < count; given += BATCH_MAX)
        owner_give(heap_of(&thread->owner.thread), &thread->owner, class, bin->slots + given,
                   size_min(count - given, BATCH_MAX));
    memmove(bin->slots, bin->slots + count, left * sizeof *bin->slots);
    PUBLISH(bin->count, (uint32_t)left);
}

void cache_drain(PoolThread *thread, unsigned class)
{
    Bin *bin = &thread->cache.bins[class];
    capacity_note_miss(&thread->capacities, bin, class, true);
    if (bin_is_full(bin))
        give_oldest(thread, class, bin->count / 2);
}

static void empty_bin(PoolThread *thread, unsigned class)
{
    if (thread->cache.bins[class].count)
        give_oldest(thread, class, thread->cache.bins[class].count);
}

void cache_yield(PoolThread *thread)
{
    Heap *heap = heap_of(&thread->owner.thread);
    size_t resident = LOAD(heap->pages.resident),
           step = size_max(YIELD_STEP, resident / YIELD_STEP_SHARE);
    bool due = resident >= thread->yield_at;
    /* The second case is a heap that has shrunk. */
    if (due || resident + step < thread->yield_at)
        thread->yield_at = resident + step;
    if (!due)
        return;
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        /* A count that has not moved is the only sign of an unused bin that costs nothing. */
        if (thread->cache.bins[class].count == thread->counts_seen[class])
            empty_bin(thread, class);
        thread->counts_seen[class] = (uint16_t)thread->cache.bins[class].count;
    }
    /* One thread does it for all. */
    size_t *tidied_at = &slabs_of(heap)->tidied_at;
    if (resident - LOAD(*tidied_at) < step)
        return;
    STORE(*tidied_at, resident);
    owners_tidy(heap, true);
}

static void forget(PoolThread *thread)
{
    memset(thread->cache.bins, 0, sizeof thread->cache.bins);
    capacities_reset(&thread->capacities);
    thread->cache.span = 0;
}

static void flush(Thread *record, Flush reason)
{
    PoolThread *thread = (PoolThread *)record;
    if (reason == FLUSH_FORGET) {
        forget(thread);
        return;
    }
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        empty_bin(thread, class);
        if (reason == FLUSH_SURPLUS)
            capacity_decay(&thread->cache.bins[class]);
    }
    if (reason == FLUSH_EXIT) {
        pool_cache = (Cache *)&no_cache;
        owner_retire(&thread->owner);
    } else {
        owner_tidy(&thread->owner);
    }
}

static void close_thread(Thread *record)
{
    capacities_close(&((PoolThread *)record)->capacities);
}

const ThreadKind pool_thread_kind = {sizeof(PoolThread), flush, close_thread};
