/* Where the process's resident memory is, to be set beside a profile's total. */
#ifndef FITALLOC_RESIDENCE_H
#define FITALLOC_RESIDENCE_H

#include "policies/allocator.h"
#include "preload/observe/profile/profile_format.h"

/* After a sample, from any thread: looks whether the allocator holds more than it ever did. */
void residence_follow(Allocator *allocator);
void residence_begin_peak(void);

/* Neither takes a lock, and one thread at a time calls them. */
Residence residence_now(Allocator *allocator);
/* The process's greatest RSS, with the allocator's figures from when it was seen to hold most. */
Residence residence_at_peak(Allocator *allocator);

#endif
