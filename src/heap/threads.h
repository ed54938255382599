/*
 * A record for each thread that uses a caching policy. Records are never unmapped: a finished
 * thread's goes idle, and the next thread to start takes it over.
 * A thread belongs to one heap at a time.
 */
#ifndef FITALLOC_THREADS_H
#define FITALLOC_THREADS_H

#include "src/os/lock.h"

#include <pthread.h>

typedef struct Threads Threads;
typedef struct Thread Thread;

/* The head of a record; the policy's own state follows it, and starts as zeros. */
struct Thread {
    Lock lock; /* guards whatever the policy lets other threads change */
    bool idle;
    uint32_t number;
    Thread *next, *next_idle;
    const void *home; /* an address in the thread's TLS */
    Threads *threads;
    _Alignas(CACHE_LINE) unsigned char observer[128]; /* for statistics and the profiler */
};

typedef enum {
    FLUSH_SURPLUS, /* an interval has passed */
    FLUSH_ALL,     /* memory is wanted back now */
    FLUSH_EXIT,    /* the calling thread is ending */
    FLUSH_FORGET,  /* the thread is gone, perhaps in the middle of a call: trust nothing cached */
} Flush;

typedef struct {
    size_t record_bytes;
    void (*flush)(Thread *thread, Flush flush);
    void (*close)(Thread *thread); /* may be NULL */
} ThreadKind;

struct Threads {
    Lock lock;
    const ThreadKind *kind; /* NULL under a policy with no state per thread */
    Thread *all, *idle;     /* `all` only grows at its head, so it can be walked unlocked */
    Thread *locked;         /* the head when threads_lock_all ran */
    pthread_key_t key;
    bool has_key;
};

extern HIDDEN THREAD_LOCAL Thread *thread_current;

/* Records with nothing of a policy's in them. */
extern HIDDEN const ThreadKind thread_kind_plain;

void threads_open(Threads *threads, const ThreadKind *kind);
/* Only the calling thread may still be using the heap. */
void threads_close(Threads *threads);
/* Gives the calling thread a record. NULL once it has finished, and when memory ends. */
Thread *threads_attach(Threads *threads);

void threads_lock_all(Threads *threads);
void threads_unlock_all(Threads *threads);
/* In the child of a fork, where every other thread is gone. */
void threads_forked(Threads *threads);

INLINE Thread *threads_enter(Threads *threads)
{
    return LIKELY(thread_current) ? thread_current : threads_attach(threads);
}

#endif
