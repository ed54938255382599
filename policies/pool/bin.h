/* A bin is a stack of free blocks of one size, newest first. It keeps no link inside a block. */
#ifndef FITALLOC_POOL_BIN_H
#define FITALLOC_POOL_BIN_H

#include "src/base.h"

/* The address of a slot. It is signed, so that the slot below a bin with none compares lower. */
typedef intptr_t SlotAddress;

#define SLOT_BYTES ((SlotAddress)sizeof(void *))

/* `top` is the slot after the newest block. The caller has seen to it that there is room. */
INLINE void bin_push(SlotAddress *top, SlotAddress seen, void *block)
{
    STORE(*(void **)seen, block);
    PUBLISH(*top, seen + SLOT_BYTES); /* pairs with the acquire in bin_count */
}

/* Takes the newest block out, and returns its slot. The caller checks that there was one. */
INLINE SlotAddress bin_pop(SlotAddress *top)
{
    SlotAddress slot = *top - SLOT_BYTES;
    POKE(*top, slot); /* pairs with the acquire in bin_count */
    return slot;
}

/* Another thread may be in the middle of a pop, which then counts as done. */
INLINE size_t bin_count(const SlotAddress *top, SlotAddress first)
{
    SlotAddress end = ACQUIRE(*top); /* pairs with the release in bin_push */
    return end > first ? (size_t)((end - first) / SLOT_BYTES) : 0;
}

#endif
