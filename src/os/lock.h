/*
 * A lock that spins briefly and then sleeps until it is dropped. It costs no atomic in a program
 * with one thread. It knows its holder, and refuses a signal handler that has interrupted it.
 *
 * A lock can also be frozen, which is how fork gets a consistent copy of the heap. The forking
 * thread passes through frozen locks. Any other thread waits for a short while and is then
 * refused, because it may hold a lock of libc's that fork is about to need.
 */
#ifndef FITALLOC_OS_LOCK_H
#define FITALLOC_OS_LOCK_H

#include "src/base.h"

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROGRAM_HAS_ONE_THREAD __libc_single_threaded
#else
#define PROGRAM_HAS_ONE_THREAD false
#endif

enum { LOCK_FREE = 0, LOCK_HAS_SLEEPERS = 1, LOCK_FROZEN = 2, LOCK_SHUT_OUT = 3 };
/* A lock counts as shared for this many takes after it has changed hands. */
enum { LOCK_SHARED_FOR = 64 };

typedef struct {
    uintptr_t state; /* free, frozen, or its holder's name, to which sleepers add their bit */
    uint32_t last_holder, shared_for;
    size_t shared_takes;
} Lock;

typedef struct {
    /* Set whenever a lock refuses this thread. Whoever reads it clears it first. */
    bool was_refused;
    bool is_freezer; /* from lock_begin_freeze until lock_end_freeze */
    /* The state in which it can take a lock. No lock has LOCK_SHUT_OUT, so that refuses it all. */
    uintptr_t takes_from;
} Locker;

/* Its address is the thread's name. */
extern HIDDEN THREAD_LOCAL Locker locker;

bool lock_wait(Lock *lock);
void lock_wake(Lock *lock);

/* Only one thread at a time is between these two; a second waits. */
void lock_begin_freeze(void);
void lock_end_freeze(bool in_child);
void lock_freeze(Lock *lock);
void lock_thaw(Lock *lock);
/* Whether a fork is under way. Sequentially consistent with lock_end_freeze. */
bool lock_any_frozen(void);
/*
 * In the child of a fork that could not freeze: if a thread that is gone had the lock, what it
 * guards is half changed. The lock is then frozen for good, and the fork never counts as ended.
 */
void lock_abandon(Lock *lock);
bool lock_any_abandoned(void);

INLINE bool lock_acquire(Lock *lock, uintptr_t flags)
{
    uintptr_t expected = locker.takes_from, name = (uintptr_t)&locker;
    /* The acquire pairs with the release in lock_drop, lock_wake or lock_thaw. */
    if (!__atomic_compare_exchange_n(&lock->state, &expected, name | flags, false, __ATOMIC_ACQUIRE,
                                     __ATOMIC_RELAXED))
        return false;
    if (UNLIKELY(lock->last_holder != (uint32_t)name)) {
        lock->shared_for = lock->last_holder ? LOCK_SHARED_FOR : 0;
        lock->last_holder = (uint32_t)name;
    }
    if (lock->shared_for) {
        lock->shared_for--;
        STORE(lock->shared_takes, lock->shared_takes + 1);
    }
    return true;
}

INLINE bool lock_try(Lock *lock)
{
    return LIKELY(PROGRAM_HAS_ONE_THREAD) || lock_acquire(lock, 0);
}

/* False only for a lock that is frozen, or that this thread holds or is shut out of. */
INLINE bool lock_take(Lock *lock)
{
    return LIKELY(lock_try(lock)) || lock_wait(lock);
}

INLINE void lock_drop(Lock *lock)
{
    if (LIKELY(!LOAD(lock->state)))
        return;
    uintptr_t expected = (uintptr_t)&locker;
    if (!__atomic_compare_exchange_n(&lock->state, &expected, LOCK_FREE, false, __ATOMIC_RELEASE,
                                     __ATOMIC_RELAXED))
        lock_wake(lock);
}

INLINE bool lock_is_mine(const Lock *lock)
{
    return (LOAD(lock->state) & ~(uintptr_t)LOCK_HAS_SLEEPERS) == (uintptr_t)&locker;
}

/* For assertions. */
INLINE bool lock_is_taken(const Lock *lock)
{
    return PROGRAM_HAS_ONE_THREAD || lock_is_mine(lock) || locker.is_freezer;
}

#endif
