/*
 * A record for each thread. Records are never unmapped, so they can be walked without a lock.
 *
 *                  threads_attach
 *     new or idle ----------------> in use ---- the key's destructor -----+
 *          ^                          |                                   |
 *          |                          +-- no destructor ran: found dead --+
 *          +--------------------------------------------------------------+
 *
 * No destructor runs for a thread whose first call comes after its destructors, or that a fork left
 * behind. So a thread also holds a robust mutex in its record, which the kernel marks when the
 * thread ends, and a few records are checked whenever a new one would be needed.
 *
 * A thread uses one set of records at a time.
 */
#ifndef FITALLOC_HEAP_THREADS_H
#define FITALLOC_HEAP_THREADS_H

#include "src/heap/local.h"
#include "src/os/lock.h"
#include "src/tuning.h"

#include <pthread.h>

typedef struct Threads Threads;

typedef enum {
    CACHE_OPEN,
    CACHE_REVOKED, /* the thread's next call takes the slow path */
    CACHE_EMPTIED, /* and since then, another thread has taken its blocks */
} CacheState;

/* The head of a record. The policy's cache follows it, and starts as zeros. */
struct Thread {
    /* Guards the cache and the next five fields. The fast paths do without it. */
    _Alignas(CACHE_LINE) Lock lock;
    CacheState cache_state;
    bool is_shrinking;   /* its heap has purged since the thread last needed a block from it */
    uint64_t revoked_ns; /* when it was last revoked */
    size_t capacity;     /* the bytes that the cache may hold */
    size_t grant;        /* the part of them that is drawn from the process's budget */

    uint64_t seen_ms; /* when the thread last looked at the clock */
    bool idle;        /* no thread has the record */
    uint32_t number;  /* from 0, in the order of creation */
    uint32_t generation;
    Thread *next, *next_idle;
    Threads *threads;
    pthread_mutex_t alive;
    _Alignas(CACHE_LINE) unsigned char observer[128]; /* for statistics and profiling */
};

typedef enum {
    FLUSH_SURPLUS, /* time has passed */
    FLUSH_PINNING, /* the heap is shrinking, and cached blocks would pin its pages */
    FLUSH_ALL,     /* memory is wanted back now */
    FLUSH_EXIT,    /* the calling thread is ending */
} Flush;

/* What a policy with a cache for each thread provides. Each needs the record's lock. */
typedef struct {
    size_t cache_bytes;
    /* For the thread itself, or for a record that no thread has. */
    void (*flush)(Thread *thread, Flush reason);
    /* Drops the cache and its memory unread: it is empty, or a fork caught it half changed. */
    void (*forget)(Thread *thread);
    /* For a thread that is asleep; see scavenge.h. Both may be NULL. */
    void (*revoke)(Thread *thread);
    void (*take_revoked)(Thread *thread);
} ThreadKind;

struct Threads {
    Lock lock;              /* for adding or reusing a record, and for using another thread's */
    const ThreadKind *kind; /* NULL under a policy without caches */
    Thread *all;            /* only grows, at its head */
    Thread *idle;           /* a stack, which a thread that ends pushes without the lock */
    Thread *hand;           /* goes round `all` */
    uint32_t count;
    uint32_t generation; /* counts the forks that led to this process */
    pthread_key_t key;
    bool has_key;
    /* What the budget for all caches is made of, and what how many threads have drawn. Atomic. */
    const size_t *footprint;
    unsigned cores; /* 0 until the system has been asked */
    _Alignas(CACHE_LINE) size_t granted;
    size_t holders;
};

void threads_open(Threads *threads, const ThreadKind *kind, const size_t *footprint);
/* Only the calling thread may still be using the records. */
void threads_close(Threads *threads);
/*
 * Gives the calling thread a record. NULL once it has finished, during a fork, and when memory
 * ends. Unless `at_once`, a thread that would need a new record also gets none for its first calls.
 */
Thread *threads_attach(Threads *threads, bool at_once);
/* The next record in turn, made idle first if its thread is gone. Needs the lock, and a record. */
Thread *threads_next_in_turn(Threads *threads);
/* Makes a record idle if its thread is gone. Needs the lock. */
void threads_reap(Thread *thread);
/* In the child of a fork, where every other thread is gone. It touches none of their records. */
void threads_forked(Threads *threads);
/*
 * Between these two, the calling thread's calls are served without its record. A signal handler
 * that forks may have interrupted a fast path, which has left the cache half changed.
 */
void thread_put_aside(void);
void thread_take_up(void);
/* In between, in a child: if a thread that is gone had that record's lock, gives the record up. */
void thread_abandon_own(void);
size_t threads_record_bytes(const Threads *threads);

/* The most bytes that all caches together may draw. */
size_t threads_budget(const Threads *threads);
/* Sets the bytes that a cache may hold. False if the budget does not allow that many more. */
bool thread_set_capacity(Thread *thread, size_t bytes);
/* Flushes the calling thread's own cache, if it has one. */
void thread_flush_own(Flush reason);
/* Leaves the cache of a record that no thread has as it was when new. Needs the record's lock. */
void thread_empty(Thread *thread);

INLINE size_t threads_cores(const Threads *threads)
{
    return size_max(LOAD(threads->cores), CORES_UNASKED);
}

INLINE Thread *threads_enter(Threads *threads)
{
    return LIKELY(local.thread) ? local.thread : threads_attach(threads, true);
}

/* The newest record; `next` leads to the others. */
INLINE Thread *threads_first(const Threads *threads)
{
    return ACQUIRE(threads->all); /* pairs with the release in create_record */
}

INLINE void *thread_cache(const Thread *thread)
{
    return (void *)(thread + 1);
}

#endif
