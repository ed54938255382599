/*
 * Takes call stacks by the modules' unwind tables, so it needs no frame pointers. It takes no lock,
 * never calls malloc, and works in a signal handler.
 *
 * A program that switches stacks may leave tables that lead anywhere. So the walk reads no page
 * before the kernel has said that it can, and where it cannot go on, the stack is cut short.
 */
#ifndef FITALLOC_UNWIND_H
#define FITALLOC_UNWIND_H

#include "preload/observe/sampling/stacks.h"

/* Calls the loader, so not from inside malloc. NULL, or why there is no unwinder. */
const char *unwind_load(void);

/*
 * The calling thread's stack from `caller` outward, without this library's frames. NULL when memory
 * ends. `caller` is where malloc returns to, or the instruction that a signal interrupted. It is
 * the whole stack while there is no unwinder. modules_find_shown names the addresses.
 */
const Stack *unwind_stack(uintptr_t caller);
/* The same without a lasting copy. Stores from 1 to `most` frames, and returns how many. */
size_t unwind_frames(uintptr_t caller, uintptr_t *frames, size_t most, bool *is_cut);

#endif
