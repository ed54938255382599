/* How many blocks each of a thread's bins may hold, and the slots that they are held in. */
#ifndef FITALLOC_POOL_CAPACITY_H
#define FITALLOC_POOL_CAPACITY_H

#include "policies/pool/fast.h"

typedef struct {
    SlotAddress slots;
    uint16_t capacity, reserved; /* slots that may be used, and that there are */
    uint16_t taken;              /* the oldest blocks, which the scavenger has taken */
    uint8_t misses : 2;          /* since it was last let grow */
    uint8_t turns : 2;           /* between refills and overflows, since it last grew */
    bool overflowed : 1;         /* the last miss was a free */
    bool is_streaming : 1;       /* and the one before it was of the same kind */
} BinHistory;

/* What follows a thread's record under the pool. The record's lock guards the slots and sizes. */
typedef struct {
    Cache bins;
    size_t pinning; /* the bytes of the pages that full bins could pin */
    /* Slots are dealt out in order, so that a thread touches only what it uses. */
    size_t first_used, more_used;
    Table more_slots;
    BinHistory history[CLASS_COUNT];
    void *first_slots[288];
} PoolCache;

/* A bin was found empty, or full if `overflowed`. It doubles if its history and the budget allow.
 */
void capacity_note_miss(Thread *thread, unsigned class, bool overflowed);
/* Maps the slots for bins that grow, which otherwise happens when the first one does. */
bool capacities_reserve(PoolCache *cache);
/* Halves every bin. They must be empty, and one that is still busy soon grows back. */
void capacities_halve(Thread *thread);
/* Takes back every slot, whatever the bins hold. */
void capacities_reset(Thread *thread);

INLINE PoolCache *pool_cache_of(const Thread *thread)
{
    return thread_cache(thread);
}

/* Lets the fast paths use a bin's slots. */
INLINE void capacity_apply(PoolCache *cache, unsigned class)
{
    const BinHistory *history = &cache->history[class];
    STORE(cache->bins.bottoms[class], history->slots);
    STORE(cache->bins.limits[class], history->slots + history->capacity * SLOT_BYTES);
}

#endif
