/*
 * A lock that spins briefly and then sleeps until it is dropped. It costs no atomic in a program
 * with one thread.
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

enum { LOCK_FREE, LOCK_TAKEN, LOCK_HAS_SLEEPERS, LOCK_FROZEN };

typedef struct {
    int state;
    size_t takes; /* how often it was taken while the program had several threads */
} Lock;

/* Set whenever a frozen lock refuses this thread. Whoever reads it clears it first. */
extern HIDDEN THREAD_LOCAL bool lock_refused;
/* True in the forking thread, from lock_begin_freeze until lock_end_freeze. */
extern HIDDEN THREAD_LOCAL bool lock_is_freezer;

bool lock_wait(Lock *lock);
void lock_wake(Lock *lock);

/* Only one thread at a time is between these two; a second waits. */
void lock_begin_freeze(void);
void lock_end_freeze(bool in_child);
void lock_freeze(Lock *lock);
void lock_thaw(Lock *lock);
/* Whether a fork is under way. Sequentially consistent with lock_end_freeze. */
bool lock_any_frozen(void);

INLINE bool lock_try(Lock *lock)
{
    int expected = LOCK_FREE;
    if (LIKELY(PROGRAM_HAS_ONE_THREAD))
        return true;
    /* The acquire pairs with the release in lock_drop, lock_wake or lock_thaw. */
    if (!__atomic_compare_exchange_n(&lock->state, &expected, LOCK_TAKEN, false, __ATOMIC_ACQUIRE,
                                     __ATOMIC_RELAXED))
        return false;
    STORE(lock->takes, lock->takes + 1);
    return true;
}

/* False only for a lock that is frozen. */
INLINE bool lock_take(Lock *lock)
{
    return LIKELY(lock_try(lock)) || lock_wait(lock);
}

INLINE void lock_drop(Lock *lock)
{
    int expected = LOCK_TAKEN;
    if (UNLIKELY(LOAD(lock->state)) &&
        !__atomic_compare_exchange_n(&lock->state, &expected, LOCK_FREE, false, __ATOMIC_RELEASE,
                                     __ATOMIC_RELAXED))
        lock_wake(lock);
}

/* For assertions. */
INLINE bool lock_is_taken(const Lock *lock)
{
    return PROGRAM_HAS_ONE_THREAD || LOAD(lock->state) != LOCK_FREE;
}

#endif
