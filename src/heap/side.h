/*
 * Side blocks serve a thread that a frozen heap has refused during a fork. They take no lock.
 *
 *     a chunk   [ header | size, check | block | size, check | block | unused ]
 *
 * Blocks are cut from a chunk in order and never reused, and the chunk is unmapped with the last.
 */
#ifndef FITALLOC_HEAP_SIDE_H
#define FITALLOC_HEAP_SIDE_H

#include "src/heap/mappings.h"

typedef struct SideChunk SideChunk;

typedef struct {
    SideChunk *current; /* a thread takes it out while it cuts a block, so no two share it */
} Side;

/* Zeroed memory, or NULL. A large request gets an ordinary mapping. */
void *side_allocate(Side *side, Mappings *mappings, size_t size, size_t alignment);
/* 0 or false for a pointer into no chunk. One into a chunk must be a live block, or they abort. */
size_t side_usable(const Mappings *mappings, void *block);
bool side_free(Mappings *mappings, void *block);
/* Lets the current chunk go when its blocks do. */
void side_trim(Side *side, Mappings *mappings);

#endif
