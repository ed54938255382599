/*
 * Spares the unwinder, which takes over a thousand instructions a frame, a stack that it has seen.
 *
 * A trail lists the words that decided one walk: each return address, and each saved frame pointer.
 * A walk from the same address that would read the same words must give the same stack. They are
 * compared from the innermost outward, so no word is read that the unwinder would not read.
 */
#ifndef FITALLOC_STACK_CACHE_H
#define FITALLOC_STACK_CACHE_H

#include "preload/observe/sampling/stacks.h"

typedef struct Trail Trail;

/* A frame as the unwinder reports it, with its registers at the time of its call. */
typedef struct {
    uintptr_t return_address, stack_pointer, frame_pointer;
    bool interrupted; /* by a signal, so it made no call */
} Frame;

/* DWARF's number for the frame pointer. Only x86-64 keeps return addresses in a known place. */
#ifdef __x86_64__
#define STACK_CACHE_FRAME_POINTER 6
#endif

/* False when memory ends. */
bool stack_cache_open(void);

/*
 * `base` is the frame address of the function that starts the walk. On a miss it returns NULL and
 * sets `trail`, unless it has none to spare. Give that each frame, and then end it.
 */
const Stack *stack_cache_find(const void *base, uintptr_t caller, Trail **trail);
void trail_add(Trail *trail, Frame frame);
void trail_end(Trail *trail, const Stack *stack);

#endif
