/* Blocks with a mapping of their own. These calls take the heap's lock themselves. */
#ifndef FITALLOC_MAPPINGS_H
#define FITALLOC_MAPPINGS_H

#include "src/heap/heap.h"

/*
 * Requests from the threshold up are mapped. Freeing a mapping raises the threshold past its
 * size, up to the maximum: a program that does so once will do it again, and reusing the arena
 * saves it the page faults.
 */
#define MAPPING_THRESHOLD_MIN (4 * MIB)
#define MAPPING_THRESHOLD_MAX (32 * MIB)
/* Beyond this many the arena serves, so that vm.max_map_count is never near. */
#define MAPPINGS_MAX 256

typedef struct {
    size_t threshold; /* read without the lock */
    size_t count;
    Table ranges; /* of addresses, in order */
} Mappings;

void mappings_open(Mappings *mappings);
void mappings_close(Mappings *mappings);

/* NULL if there can be no further mapping. The block is zero, whatever `zeroed` says. */
void *mappings_allocate(Mappings *mappings, Heap *heap, size_t size, size_t alignment, bool zeroed);
/* 0 if `block` is not the start of a mapping. */
size_t mappings_usable(Mappings *mappings, Heap *heap, const void *block);
/* False if `block` is not the start of a mapping. */
bool mappings_free(Mappings *mappings, Heap *heap, void *block);
/* The block's new address; NULL if it cannot be done, and then the old one stands. */
void *mappings_resize(Mappings *mappings, Heap *heap, void *block, size_t size);

#endif
