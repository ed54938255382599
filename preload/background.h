/* FITALLOC_BACKGROUND: a thread that gives memory back while the program makes no calls. */
#ifndef FITALLOC_BACKGROUND_H
#define FITALLOC_BACKGROUND_H

#include "policies/allocator.h"

/* Asks for the thread, without starting it. This allocates nothing. */
void background_enable(Allocator *allocator);
/* Starts it if it was asked for: from a constructor, and again in the child of each fork. */
void background_start(void);

#endif
