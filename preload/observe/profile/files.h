/*
 * The profiler's files: PATH, PATH.peak and the series PATH.0001.heap. A process may die at any
 * moment, so the peak's file follows the heap as it grows.
 */
#ifndef FITALLOC_PROFILE_FILES_H
#define FITALLOC_PROFILE_FILES_H

#include "policies/allocator.h"
#include "preload/observe/output/output.h"

/* False if the path cannot be written. */
bool profile_files_open(Allocator *allocator, const char *pattern);
/* `interval_ms` is 0 for no series. */
void profile_files_start(size_t mean, uint64_t interval_ms);
void profile_files_forked(void);

/* Whether profile_write_due has work: after a sample, and after a request that failed. */
bool profile_is_due_on_sample(void);
bool profile_is_due_on_refusal(size_t size);

/* One thread at a time calls the rest. */
void profile_write_due(void);
/* Each returns 0 or an errno value. The first writes the profile now and the one at the peak. */
int profile_write(OutputTime time);
int profile_write_to(const char *pattern);

#endif
