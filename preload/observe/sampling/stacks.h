/* One copy of each call stack that the profiler has seen. Nothing here takes a lock. */
#ifndef FITALLOC_STACKS_H
#define FITALLOC_STACKS_H

#include "src/base.h"

typedef struct Stack {
    struct Stack *next_in_bucket;
    uint64_t hash;
    bool is_cut; /* it could not be walked to its end */
    size_t depth;
    uintptr_t frames[]; /* return addresses, the innermost first */
} Stack;

/* False when memory ends. */
bool stacks_open(void);
/* Finds or makes the copy. NULL when memory ends. */
const Stack *stacks_intern(const uintptr_t *frames, size_t depth, bool is_cut);

#endif
