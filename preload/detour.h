/*
 * Where a call goes when it leaves a fast path. While calls are watched they all do: malloc finds
 * its countdown negative, and free the empty cache. The detour runs the same fast paths on the
 * thread's real cache, and counts or samples what they do.
 */
#ifndef FITALLOC_DETOUR_H
#define FITALLOC_DETOUR_H

#include "policies/policy.h"

typedef void *Allocate(size_t size);

typedef struct {
    /* These two fall back on `in_full`. */
    void *(*allocate)(size_t size, Allocate *in_full);
    void *(*allocate_zeroed)(size_t size, Allocate *in_full);
    /* For a block whose class pool_lookup has found. Falls back on call_release. */
    void (*release)(void *block, size_t class);
    /* Falls back on call_reallocate. */
    void *(*reallocate)(void *block, size_t size);
} Detour;

/* Until detour_watch, each is little more than its fallback. */
extern HIDDEN Detour detour;

/* For one kind of work or both, and not while calls are traced. */
void detour_watch(const Policy *policy, bool counting, bool sampling);

#endif
