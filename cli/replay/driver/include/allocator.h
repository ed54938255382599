/* The allocator of CS107, for a file that has no allocator.h beside it. */
#ifndef FITALLOC_CS107_ALLOCATOR_H
#define FITALLOC_CS107_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)

/* The allocator is given its whole heap at once, and may be given it again. */
bool myinit(void *heap, size_t bytes);
void *mymalloc(size_t size);
void myfree(void *block);
void *myrealloc(void *block, size_t size);

/* The driver has checks of its own, and does not call this. */
bool validate_heap(void);

#endif
