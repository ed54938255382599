/*
 * The system calls that give a heap's dirty pages back; reclaim.c decides when. They run without
 * the heap's lock, so only a thread that needs one of those very pages waits for them.
 */
#ifndef FITALLOC_HEAP_PURGE_H
#define FITALLOC_HEAP_PURGE_H

#include "src/heap/heap.h"

/*
 * Chooses about `wanted` bytes of dirty pages, the highest first, and returns how many. Needs the
 * heap's lock and the purge's.
 */
size_t purge_choose(Heap *heap, size_t wanted);
/* Gives the chosen pages back. Needs the purge's lock alone. */
void purge_run(Heap *heap);
/* Records what the last step achieved, if nobody has yet. Needs both locks. */
void purge_record(Heap *heap);
/*
 * Waits for the step that is under way, and records it. Needs the heap's lock alone. Only an
 * abandoned lock refuses it, and that step's pages then count as refused by the system.
 */
void purge_await(Heap *heap);

#endif
