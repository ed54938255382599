/*
 * Remote frees: blocks that go home to another thread's heap, with no lock. They travel in batches,
 * each listed inside its first block, so whoever takes them in reads one block for many.
 *
 *     heap->remote.batches -> [ next | mark | check | size, count | block | block | ... ]
 *
 * The heap takes them in when it next refills a bin. Its threads may be asleep, so once more than
 * its allowance is waiting, the sender does. What the heap then needs again raises the allowance.
 */
#ifndef FITALLOC_POOL_REMOTE_H
#define FITALLOC_POOL_REMOTE_H

#include "src/heap/heap.h"

/* A smaller block could list too few others. Its bin holds so many that a lock is rare anyway. */
#define REMOTE_SIZE_MIN ((size_t)128)

/* Sends marked blocks that are all of one size. True if the heap should now take them in. */
bool remote_send(Heap *heap, void **blocks, size_t count, size_t size);
/* Checks each batch, hands it to `take_back`, and returns their bytes. Needs the heap's lock. */
size_t remote_receive(Heap *heap, void (*take_back)(Heap *heap, void **blocks, size_t count));

/* The heap has handed out that many bytes. Needs its lock. */
INLINE void remote_note_demand(Heap *heap, size_t bytes)
{
    Remote *remote = &heap->remote;
    if (UNLIKELY(remote->forced)) {
        bytes = size_min(bytes, remote->forced);
        remote->forced -= bytes;
        STORE(remote->allowance, remote->allowance + bytes);
    }
}

#endif
