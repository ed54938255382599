/* Takes call stacks with libgcc's unwinder, which needs no frame pointers. */
#ifndef FITALLOC_UNWIND_H
#define FITALLOC_UNWIND_H

#include "preload/observe/sampling/stacks.h"

/* Calls the loader, so not from inside malloc. NULL, or why there is no unwinder. */
const char *unwind_load(void);

/*
 * The calling thread's stack, without this library's frames. NULL when memory ends.
 * `caller` is where malloc returns to, which is the whole stack while there is no unwinder.
 */
const Stack *unwind_stack(uintptr_t caller);

#endif
