/* Keeps the allocator whole across fork: its heaps are frozen round it. */
#ifndef FITALLOC_FORK_H
#define FITALLOC_FORK_H

#include "policies/allocator.h"

/* Registers the handlers. Those registered first are the innermost. */
void fork_guard(Allocator *allocator);

#endif
