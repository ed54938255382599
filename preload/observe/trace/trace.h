/* Records every allocator call in a file, for `fitalloc replay`.
 *
 * These run inside malloc: they allocate nothing, keep errno and are no cancellation points. The
 * caller holds one lock round each whole allocator call, which gives threads one order. */
#ifndef FITALLOC_TRACE_H
#define FITALLOC_TRACE_H

#include <stdbool.h>
#include <stddef.h>

/* May run before libc's constructors. Returns false after one line on stderr. */
bool trace_open(const char *path_pattern);

/* A NULL `block` is a call that failed. `alignment` is 0 if none was asked for. */
void trace_allocate(const void *block, size_t size, size_t alignment, bool zeroed);
/* `old` is not NULL and `size` is not 0. */
void trace_reallocate(const void *old, const void *block, size_t size);
void trace_free(const void *block);

/* In the child of a fork: starts its own file. */
void trace_forked(void);
/* Marks the trace complete. Later calls are still recorded. */
void trace_finish(void);

#endif
