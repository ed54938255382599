/* The system calls that give a heap's free memory back. reclaim.h decides when. */
#ifndef FITALLOC_HEAP_PURGE_H
#define FITALLOC_HEAP_PURGE_H

#include "src/heap/heap.h"

/*
 * Purges about `wanted` bytes of dirty pages, the highest first, and returns how many are no longer
 * dirty. Needs the turn and the heap's lock, and drops the second for the system calls.
 */
size_t purge_step(Heap *heap, size_t wanted);
/* Gives up the addresses of the purged pages at the top, and in holes of `least` bytes or more. */
void purge_addresses(Heap *heap, size_t least);

#endif
