/*
 * The fast paths once more, with counting or sampling. While calls are watched, malloc and free see
 * the pool's empty cache and miss. They then jump here, where the thread's real cache is used.
 */
#ifndef FITALLOC_WATCH_FAST_H
#define FITALLOC_WATCH_FAST_H

#include "policies/policy.h"

typedef void *Allocate(size_t size);

typedef struct {
    /* These two fall back on `in_full`. */
    void *(*allocate)(size_t size, Allocate *in_full);
    void *(*allocate_zeroed)(size_t size, Allocate *in_full);
    /* For a block whose class pool_lookup has found. Falls back on call_release. */
    void (*release)(void *block, size_t class);
    /* NULL, with nothing changed, if the call must be made in full. */
    void *(*reallocate)(void *block, size_t size);
} WatchFast;

/* Until watch_fast_open, each only falls back. */
extern HIDDEN WatchFast watch_fast;

/* For one kind of work or both, and not while calls are traced. */
void watch_fast_open(const Policy *policy, bool counting, bool sampling);

#endif
