/*
 * A thread's slabs, and the batches in which blocks leave and rejoin them.
 *
 * An owner's lock is taken once a batch, nearly always by its own thread. Others send by mail,
 * and take it only to tidy up, or when the owner has finished or has let its mail pile up.
 */
#ifndef FITALLOC_POOL_OWNER_H
#define FITALLOC_POOL_OWNER_H

#include "policies/pool/mailbox.h"
#include "policies/pool/slab.h"

/* The most blocks in a batch. */
#define BATCH_MAX 256

struct Owner {
    Thread thread;
    Slab *partial[CLASS_COUNT]; /* rings, oldest first: some blocks are out and some are spare */
    Slab *empty[CLASS_COUNT];   /* stacks: every block is spare */
    size_t empty_bytes, slabs_made; /* both also read without the lock */
    uint32_t slab_counts[CLASS_COUNT];
    Mailbox mailbox;
};

/* Stores up to `wanted` blocks in `blocks`, the lowest last. 0 when memory ends. */
size_t owner_take(Owner *owner, unsigned class, void **blocks, size_t wanted);
/* Returns blocks of one class to their slabs, whoever owns them. `self` may be NULL. */
void owner_give(Heap *heap, Owner *self, unsigned class, void **blocks, size_t count);
/* Reads the mail and returns empty slabs to the index. Any thread may do it. */
void owner_tidy(Owner *owner);
/* The same for every owner, or only for those that have an empty slab. */
void owners_tidy(Heap *heap, bool with_empties_only);
/* Lets other threads use the spare blocks of an owner whose thread is ending. */
void owner_retire(Owner *owner);

#endif
