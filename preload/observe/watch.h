/* The allocator's calls while FITALLOC_STATS or FITALLOC_TRACE is set: one at a time, and noted. */
#ifndef FITALLOC_WATCH_H
#define FITALLOC_WATCH_H

#include "policies/allocator.h"

/* True if there is anything to watch. */
bool watch_open(bool counting, bool tracing);

/* `alignment` is 0 if none was asked for. */
void *watch_allocate(Allocator *allocator, size_t size, size_t alignment, bool zeroed);
void *watch_reallocate(Allocator *allocator, void *block, size_t size);
bool watch_free(Allocator *allocator, void *block);

void watch_lock(void);
void watch_unlock(void);
void watch_forked(void);
/* Reports the statistics and completes the trace. */
void watch_finish(Allocator *allocator);

#endif
