/* A lock that costs no atomic in a program with one thread, and one in any other. */
#ifndef FITALLOC_LOCK_H
#define FITALLOC_LOCK_H

#include "src/base.h"

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROGRAM_HAS_ONE_THREAD __libc_single_threaded
#else
#define PROGRAM_HAS_ONE_THREAD false
#endif

typedef struct {
    int depth;          /* above 1 only in the thread that forks */
    unsigned sidelined; /* threads that are sitting out a turn */
    bool takes_turns;   /* it is taken for single blocks, so threads can crowd it */
} Lock;

/* Set while this thread holds every lock for fork, so that fork handlers can still allocate. */
extern HIDDEN THREAD_LOCAL bool lock_holds_all;

void lock_wait(Lock *lock);

INLINE bool lock_try(Lock *lock)
{
    int unlocked = 0;
    return __atomic_compare_exchange_n(&lock->depth, &unlocked, 1, false, __ATOMIC_ACQUIRE,
                                       __ATOMIC_RELAXED);
}

INLINE void lock_take(Lock *lock)
{
    if (LIKELY(PROGRAM_HAS_ONE_THREAD))
        lock->depth++;
    else if (UNLIKELY(!lock_try(lock)))
        lock_wait(lock);
}

/* In the child of a fork, the threads that were sitting out are gone. */
INLINE void lock_forked(Lock *lock)
{
    lock->sidelined = 0;
}

/* A plain store: waiters wake by themselves. */
INLINE void lock_drop(Lock *lock)
{
    PUBLISH(lock->depth, LOAD(lock->depth) - 1);
}

#endif
