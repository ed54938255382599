/* The allocator's calls while they are counted, sampled or traced. */
#ifndef FITALLOC_WATCH_H
#define FITALLOC_WATCH_H

#include "policies/allocator.h"

typedef struct {
    bool counting, profiling, tracing;
} Watching;

/*
 * Reads the variables through `setting`, which returns NULL for one that is not set.
 * `allocator` need not be open yet.
 */
Watching watch_open(Allocator *allocator, const char *(*setting)(const char *name));
/* From a constructor: the part of start-up that may allocate. */
void watch_start(void);
/* In the child of a fork. Nothing has to be done before it. */
void watch_forked(void);
/* Completes the trace, and writes the statistics and the profile. */
void watch_finish(void);

/* `alignment` is 0 if none was asked for. `caller` is where malloc returns to. */
void *watch_allocate(Allocator *allocator, size_t size, size_t alignment, bool zeroed,
                     void *caller);
void *watch_reallocate(Allocator *allocator, void *block, size_t size, void *caller);
bool watch_free(Allocator *allocator, void *block);

#endif
