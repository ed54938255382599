/*
 * Gives free pages back to the system. docs/memory.md describes the mechanism for users.
 *
 * A heap's reclaimable bytes are its dirty pages and what its policy has cached. They have a
 * budget, and a call that takes them past it purges the excess before it returns. The budget grows
 * when purged pages are soon needed again. Once an interval, it shrinks to the swing that was
 * seen, and the bytes that were never needed fall due.
 *
 * Purging goes in short steps, whose system calls run without the heap's lock.
 */
#ifndef FITALLOC_HEAP_RECLAIM_H
#define FITALLOC_HEAP_RECLAIM_H

#include "src/heap/heap.h"

/* These need the heap's lock. */

/* Pages were put to use. `faulted` bytes were not resident, and `refaulted` of them were purged. */
void reclaim_note_use(Heap *heap, size_t faulted, size_t refaulted);
/* That many bytes became reclaimable. If that passes the budget, the calling thread is overdrawn.
 */
void reclaim_note_free(Heap *heap, size_t bytes);
/* Waits for the system calls of the step that is under way. */
void reclaim_await_purge(Heap *heap);
/* The most reclaimable bytes that the heap may keep. */
size_t reclaim_budget(const Heap *heap);

INLINE size_t reclaim_bytes(const Heap *heap)
{
    return heap->pages.bytes[PAGE_DIRTY] + heap->reclaim.cached;
}

/* The caller of these holds no lock. */

/* Purges what the calling thread is overdrawn by. */
void reclaim_overdraft(HeapSet *set);
/* Ends an interval; `after_pause` if none ended for a while. True if any bytes fall due. */
bool reclaim_age(Heap *heap, bool after_pause);
/* Takes one step on the bytes that are due. False if there were none. */
bool reclaim_due(Heap *heap);
/* Gives back every free page now, and the addresses of large holes. True if there was any. */
bool reclaim_all(Heap *heap);

#endif
