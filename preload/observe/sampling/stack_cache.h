/* Remembers the rule for each instruction of a stack, which is slow to read from a module. */
#ifndef FITALLOC_STACK_CACHE_H
#define FITALLOC_STACK_CACHE_H

#include "preload/observe/sampling/cfi.h"

/* False when memory ends. */
bool stack_cache_open(void);

/* The address is as a stack shows it, so that it stands for one module. Neither takes a lock. */
bool stack_cache_find(uintptr_t address, FrameRule *rule);
void stack_cache_put(uintptr_t address, FrameRule rule);

#endif
