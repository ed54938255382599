#include "policies/pool/capacity.h"

#include "policies/pool/tuning.h"
#include "src/os/os.h"

#include <string.h>

/* Addresses for the slots of bins that have grown. Once they run out, bins stay as they are. */
#define MORE_SLOTS (32 * KIB)

bool capacities_reserve(PoolCache *cache)
{
    return table_reserve(&cache->more_slots, MORE_SLOTS * sizeof(void *));
}

static void **deal_slots(PoolCache *cache, size_t count)
{
    if (cache->first_used + count <= COUNT_OF(cache->first_slots))
        return cache->first_slots + (cache->first_used += count) - count;
    if (cache->more_used + count > MORE_SLOTS || !capacities_reserve(cache))
        return NULL;
    return (void **)cache->more_slots.at + (cache->more_used += count) - count;
}

static bool reserve_slots(PoolCache *cache, unsigned class, size_t capacity)
{
    BinHistory *history = &cache->history[class];
    if (capacity <= history->reserved)
        return true;
    void **slots = deal_slots(cache, capacity);
    if (!slots)
        return false;
    size_t count = bin_count(&cache->bins.tops[class], history->slots);
    if (count)
        memcpy(slots, (void *)history->slots, count * sizeof *slots);
    history->slots = (SlotAddress)slots;
    history->reserved = (uint16_t)capacity;
    STORE(cache->bins.tops[class], (SlotAddress)(slots + count));
    return true;
}

/* The bin must hold no more than that. */
static void set_capacity(PoolCache *cache, unsigned class, size_t capacity)
{
    BinHistory *history = &cache->history[class];
    cache->pinning += (capacity - history->capacity) * size_max(class_sizes[class], MAP_PAGE);
    history->capacity = (uint16_t)capacity;
    capacity_apply(cache, class);
}

static NOINLINE void grow(Thread *thread, unsigned class)
{
    PoolCache *cache = pool_cache_of(thread);
    BinHistory *history = &cache->history[class];
    size_t size = class_sizes[class], had = history->capacity, before = thread->capacity;
    size_t capacity = had ? 2 * had : bit_at(bit_highest(BIN_FIRST_BYTES / size | 1));
    bool is_a_batch = capacity <= BIN_STREAMING_BLOCKS && capacity * size <= BIN_STREAMING_BYTES;
    bool is_turning = history->turns >= 2 && capacity <= BIN_TURNING_BLOCKS &&
                      capacity * size <= BIN_TURNING_BYTES;
    bool would_pin =
        thread->is_shrinking &&
        cache->pinning + (capacity - had) * size_max(size, MAP_PAGE) > BINS_PINNING_MAX;
    if (!(is_a_batch || is_turning) || would_pin ||
        !thread_set_capacity(thread, before + (capacity - had) * size))
        return;
    if (reserve_slots(cache, class, capacity))
        set_capacity(cache, class, capacity);
    else
        thread_set_capacity(thread, before);
    history->turns = is_a_batch ? history->turns : 0;
}

void capacity_note_miss(Thread *thread, unsigned class, bool overflowed)
{
    ASSERT(lock_is_taken(&thread->lock));
    PoolCache *cache = pool_cache_of(thread);
    BinHistory *history = &cache->history[class];
    history->is_streaming = history->overflowed == overflowed;
    history->turns += !history->is_streaming && history->turns < 2;
    history->overflowed = overflowed;
    thread->is_shrinking &= overflowed;
    /*
     * A small bin opens with its first allocation, but a thread's first frees in a class go home.
     * If it kept the odd block from another thread, the two would share that cache line for good.
     */
    bool opens = !history->reserved && !overflowed && class_sizes[class] < BIN_FIRST_BYTES;
    if (opens || ++history->misses == BIN_MISSES_TO_GROW) {
        history->misses = 0;
        grow(thread, class);
    }
}

void capacities_halve(Thread *thread)
{
    PoolCache *cache = pool_cache_of(thread);
    size_t bytes = 0;
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        if (cache->history[class].capacity)
            set_capacity(cache, class, cache->history[class].capacity / 2);
        bytes += (size_t)cache->history[class].capacity * class_sizes[class];
    }
    thread_set_capacity(thread, bytes);
}

void capacities_reset(Thread *thread)
{
    PoolCache *cache = pool_cache_of(thread);
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        cache->history[class] = (BinHistory){0};
        STORE(cache->bins.tops[class], 0);
        capacity_apply(cache, class);
    }
    table_close(&cache->more_slots);
    cache->first_used = cache->more_used = cache->pinning = 0;
    thread_set_capacity(thread, 0);
}
