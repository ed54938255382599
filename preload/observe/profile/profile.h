/* FITALLOC_PROFILE: the sampling heap profiler. */
#ifndef FITALLOC_PROFILE_H
#define FITALLOC_PROFILE_H

#include "policies/allocator.h"
#include "preload/observe/sampling/sampler.h"

/* False if the variables turn it off, or, after a line on stderr, if it cannot work. */
bool profile_open(Allocator *allocator, const char *(*setting)(const char *name));
/* From a constructor. Until then a stack has one frame. */
void profile_load_unwinder(void);

/*
 * For a new block that sampler_stops_at. `caller` is where malloc returns to.
 * True if it took a sample.
 */
bool profile_sample(Sampler *sampler, const void *block, size_t size, uintptr_t caller);

#endif
