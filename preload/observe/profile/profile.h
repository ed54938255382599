/* FITALLOC_PROFILE: the sampling heap profiler. */
#ifndef FITALLOC_PROFILE_H
#define FITALLOC_PROFILE_H

#include "preload/observe/output/output.h"
#include "preload/observe/sampling/sampler.h"

/* `rate` may be NULL. False if the setting turns it off, or, after a line on stderr, cannot work.
 */
bool profile_open(const char *setting, const char *rate);
/* From a constructor. Until then a stack has one frame. */
void profile_load_unwinder(void);

/* For a new block that sampler_stops_at. `caller` is where malloc returns to. */
void profile_sample(Sampler *sampler, const void *block, size_t size, uintptr_t caller);

/* Each returns 0 or an errno value. The first writes the profile now and the one at the peak. */
int profile_write(OutputTime time);
int profile_write_to(const char *pattern);

#endif
