/* The thread-local variables that the fast paths read, side by side so that one address serves. */
#ifndef FITALLOC_HEAP_LOCAL_H
#define FITALLOC_HEAP_LOCAL_H

#include "src/base.h"

typedef struct Heap Heap;
typedef struct Thread Thread;

typedef struct {
    /* The pool's bins. This is local_no_cache under other policies and while calls are watched. */
    void *cache;
    void *own_cache; /* the same, but also while calls are watched */
    void *lists;     /* the quick policy's; NULL under other policies and while calls are watched */
    Thread *thread;  /* this thread's record, or NULL */
    Heap *heap;      /* the one that it allocates from; NULL until it has left the first */
    int countdown;   /* allocations until the next look at the clock, less any bias */
    uint8_t collisions; /* how often it has found the first heap taken since it last ticked */
    /* This call has something to do before it returns: one of the next two is set. */
    bool has_debts;
    bool has_deferred; /* it has deferred a free, and the fork may have ended since */
    /* A bit for each heap that this call has taken over its budget, and the bytes still owed. */
    uint64_t overdrawn;
    size_t overdraft;
} Local;

extern HIDDEN THREAD_LOCAL Local local;

/* All zeros, which is a cache whose every bin is both empty and full. */
extern HIDDEN uint64_t local_no_cache[3 * KIB / sizeof(uint64_t)];

/*
 * While calls are watched, the countdown runs this much lower. It is then always negative, so the
 * test that malloc makes anyway also sends it to the watched paths.
 */
#define COUNTDOWN_BIAS (1 << 30)
#define LOCAL_INITIAL                                                                              \
    {                                                                                              \
        .cache = local_no_cache, .own_cache = local_no_cache, .countdown = -COUNTDOWN_BIAS         \
    }

/* Counts one allocation. True if it must leave the fast path. */
INLINE bool local_count_down(void)
{
    return UNLIKELY(--local.countdown < 0);
}

/* Whether it is time for allocator_tick. */
INLINE bool local_tick_due(bool watched)
{
    return UNLIKELY(local.countdown < (watched ? -COUNTDOWN_BIAS : 0));
}

/* Lets so many allocations pass before that. */
INLINE void local_tick_after(int allocations, bool watched)
{
    local.countdown = allocations - (watched ? COUNTDOWN_BIAS : 0);
}

#endif
