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

static bool grow_to(Thread *thread, unsigned class, size_t capacity)
{
    PoolCache *cache = pool_cache_of(thread);
    BinHistory *history = &cache->history[class];
    size_t before = thread->capacity;
    if (!thread_set_capacity(thread, before + (capacity - history->capacity) * class_sizes[class]))
        return false;
    if (!reserve_slots(cache, class, capacity)) {
        thread_set_capacity(thread, before);
        return false;
    }
    history->capacity = (uint16_t)capacity;
    capacity_apply(cache, class);
    return true;
}

static size_t first_capacity(size_t size)
{
    size_t capacity = BIN_FIRST_BLOCKS;
    while (capacity > 1 && capacity * size > BIN_FIRST_BYTES)
        capacity /= 2;
    return capacity;
}

/* Large blocks come from the heap one by one, so a batch does nothing for a stream of them. */
static bool is_streaming_size(unsigned class, size_t capacity)
{
    return class < SLAB_CLASSES && capacity <= BIN_STREAMING_BLOCKS &&
           capacity * class_sizes[class] <= BIN_STREAMING_BYTES;
}

/* What a bin's history would let it grow to, or 0. */
static size_t next_capacity(const BinHistory *history, unsigned class)
{
    size_t size = class_sizes[class];
    size_t capacity = history->capacity ? 2 * history->capacity : first_capacity(size);
    bool is_turning = history->turns >= BIN_TURNS_TO_GROW && capacity <= BIN_TURNING_BLOCKS &&
                      capacity * size <= BIN_TURNING_BYTES;
    return is_turning || is_streaming_size(class, capacity) ? capacity : 0;
}

void capacity_grow(Thread *thread, unsigned class)
{
    BinHistory *history = &pool_cache_of(thread)->history[class];
    size_t capacity = next_capacity(history, class);
    ASSERT(lock_is_taken(&thread->lock));
    if (capacity && grow_to(thread, class, capacity) && !is_streaming_size(class, capacity))
        history->turns = 0;
}

bool capacity_note_miss(Thread *thread, unsigned class, bool overflowed)
{
    BinHistory *history = &pool_cache_of(thread)->history[class];
    bool turned = history->overflowed != overflowed;
    history->turns += turned && history->turns < BIN_TURNS_TO_GROW;
    history->streak = turned ? 1 : history->streak + (history->streak < UINT8_MAX);
    history->overflowed = overflowed;
    /*
     * A thread's first frees in a class go home. If it kept the odd block from another thread,
     * the two would share that cache line for good.
     */
    if (++history->misses < BIN_MISSES_TO_GROW &&
        (history->reserved || overflowed || class_sizes[class] >= BIN_FIRST_BYTES))
        return false;
    history->misses = 0;
    return next_capacity(history, class);
}

void capacities_halve(Thread *thread)
{
    PoolCache *cache = pool_cache_of(thread);
    size_t bytes = 0;
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        BinHistory *history = &cache->history[class];
        if (!history->capacity)
            continue;
        history->capacity /= 2;
        capacity_apply(cache, class);
        bytes += (size_t)history->capacity * class_sizes[class];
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
    cache->first_used = cache->more_used = 0;
    thread_set_capacity(thread, 0);
}
