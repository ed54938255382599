/* Where the process's resident memory is, to be set beside a profile's total. */
#ifndef FITALLOC_RESIDENCE_H
#define FITALLOC_RESIDENCE_H

#include "policies/allocator.h"
#include "preload/observe/profile/profile_format.h"

/* Neither takes a lock, and one thread at a time calls them. */
Residence residence_now(Allocator *allocator);
/* The process's greatest RSS, with the allocator's figures from as near its peak as were seen. */
Residence residence_at_peak(Allocator *allocator);

#endif
