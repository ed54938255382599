/*
 * A whole allocator: a policy on a set of heaps, with mappings for the very large requests.
 * It knows nothing of errno or of NULL blocks. libfitalloc.so has one; a replay or a test
 * opens its own. A thread can use only one at a time.
 */
#ifndef FITALLOC_POLICIES_ALLOCATOR_H
#define FITALLOC_POLICIES_ALLOCATOR_H

#include "policies/policy.h"
#include "src/heap/side.h"

typedef struct {
    const Policy *policy;
    Mappings mappings;
    Side side;
    HeapSet set;
    Heap heap; /* the first of the set, and the only one that a program with one thread has */
} Allocator;

/* What allocator_reallocate returns for a block that is not this allocator's. */
#define ALLOCATOR_FOREIGN ((void *)-1)

/* Takes no memory yet. */
void allocator_open(Allocator *allocator, const Policy *policy, HeapOptions options);
/* The same for an allocator that is all zeros, without touching the pages that it need not. */
void allocator_open_zeroed(Allocator *allocator, const Policy *policy, HeapOptions options);
/* Unmaps everything. Not for one that uses the break. */
void allocator_close(Allocator *allocator);

/* Each returns NULL when memory ends. `alignment` is a power of two. */
void *allocator_allocate_aligned(Allocator *allocator, size_t size, size_t alignment);
void *allocator_allocate_zeroed(Allocator *allocator, size_t size);
/* `size` is above 0. On failure the old block is untouched. */
void *allocator_reallocate(Allocator *allocator, void *block, size_t size);
/* 0 for a block that is not this allocator's. */
size_t allocator_usable(Allocator *allocator, void *block);
/* The bytes that any block for this request can use, whenever it is made. 0 if it is too large. */
size_t allocator_good_size(const Allocator *allocator, size_t size, size_t alignment);
/* Frees a block that the policy does not know. False if it is not this allocator's either. */
bool allocator_free_outside(Allocator *allocator, void *block);
/* The slow half of allocator_settle. */
void allocator_pay_debts(Allocator *allocator);

/* To be called whenever local_tick_due is true, if free pages are to go back over time. */
void allocator_tick(Allocator *allocator);
/* Does all that is due by the clock, for a thread that has nothing else to do. */
void allocator_upkeep(Allocator *allocator);
/* Gives back every free page now. True if there was any. */
bool allocator_trim(Allocator *allocator);
/* The same, but it spares small caches that are in use, and returns at once if little is idle. */
bool allocator_trim_lightly(Allocator *allocator);

/*
 * Round a fork in a program with several threads. Freezing fails if a signal handler that forks has
 * interrupted this thread inside a lock. The child then abandons what the other threads held.
 */
bool allocator_freeze(Allocator *allocator);
void allocator_thaw(Allocator *allocator, bool in_child);
void allocator_abandon(Allocator *allocator);

/* These wait for no lock and walk no heap. With other threads at work, the figures are close. */
Usage allocator_usage(Allocator *allocator);
/* Stores at most `most` size classes, and returns how many. Only the pool has any. */
size_t allocator_class_usage(Allocator *allocator, ClassUsage *out, size_t most);
/* How often any lock was taken while it passed between threads. */
uint64_t allocator_shared_locks(const Allocator *allocator);
/*
 * NULL if every invariant holds, or the first that does not. No other thread may be in a call,
 * and the heap is not a high-water one.
 */
const char *allocator_check(Allocator *allocator);

INLINE bool allocator_wants_mapping(const Allocator *allocator, size_t size)
{
    return size >= LOAD(allocator->mappings.threshold);
}

/* Whether a block can stay where it is for a new size: it fits, and is not mostly waste. */
INLINE bool allocator_suits(size_t usable, size_t size)
{
    return size <= usable && usable <= 2 * size + BLOCK_ALIGNMENT;
}

/* Ends a call that may have freed something: what went past a budget goes back now. */
INLINE void allocator_settle(Allocator *allocator)
{
    if (UNLIKELY(local.has_debts))
        allocator_pay_debts(allocator);
}

INLINE void *allocator_allocate(Allocator *allocator, size_t size)
{
    void *block = NULL;
    if (LIKELY(!allocator_wants_mapping(allocator, size)))
        block = allocator->policy->allocate(&allocator->heap, size);
    return LIKELY(block) ? block : allocator_allocate_aligned(allocator, size, BLOCK_ALIGNMENT);
}

/* Whichever of the three is meant. `alignment` is 0 for none, and always is if `zeroed`. */
INLINE void *allocator_serve(Allocator *allocator, size_t size, size_t alignment, bool zeroed)
{
    if (zeroed)
        return allocator_allocate_zeroed(allocator, size);
    return alignment > BLOCK_ALIGNMENT ? allocator_allocate_aligned(allocator, size, alignment)
                                       : allocator_allocate(allocator, size);
}

/* False for a block that is not this allocator's. */
INLINE bool allocator_free(Allocator *allocator, void *block)
{
    if (UNLIKELY(!allocator->policy->release(&allocator->heap, block)))
        return allocator_free_outside(allocator, block);
    allocator_settle(allocator);
    return true;
}

/* The bytes of the arenas and the mappings. */
INLINE size_t allocator_footprint(const Allocator *allocator)
{
    return LOAD(allocator->set.footprint);
}

/* The size of a high-water heap, with any block that was too large for the arena. */
INLINE size_t allocator_high_water(const Allocator *allocator)
{
    return allocator->heap.high_water + allocator->mappings.bytes;
}

/* Where a block lies in the first heap's arena, or ARENA_OUTSIDE. */
INLINE size_t allocator_offset(const Allocator *allocator, const void *block)
{
    return arena_offset(&allocator->heap.arena, block);
}

#endif
