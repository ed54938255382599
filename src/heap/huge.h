/*
 * Decides which memory is advised to use huge pages. They spare page faults and TLB misses, but
 * one touched byte makes a whole one resident. Small blocks fill them; a large block may not,
 * so large blocks get them only while the program's last one was seen to be filled.
 * Everything here needs the heap's lock.
 */
#ifndef FITALLOC_HUGE_H
#define FITALLOC_HUGE_H

#include "src/heap/arena.h"

/* A smaller arena gets none: it would not fill them. */
#define HUGE_FROM (4 * MIB)

typedef enum { FILL_UNKNOWN, FILL_DENSE, FILL_SPARSE } Fill;

typedef struct {
    Range sample; /* the addresses of the last large block, until it has been looked at */
    Fill fill;
    bool for_slab; /* the request at hand is for many small blocks, however long it is */
    bool revoked;  /* the arena's advice */
} Huge;

/* A block has been handed out on pages that were not in use. */
void huge_note_block(Huge *huge, const void *block, size_t bytes);
/* Looks at the sample while it is still there. */
void huge_look(Huge *huge);

/* For new space in the arena, taken for a request of `needed` bytes. */
void huge_advise_growth(Huge *huge, const Arena *arena, Range space, size_t needed);
/* Zeroed memory is the usual way to ask for a sparse table, so it gets no benefit of the doubt. */
void huge_advise_mapping(Huge *huge, void *block, size_t bytes, bool zeroed);
/* After a sweep: `ragged` bytes were purged out of huge pages that are still partly in use. */
void huge_after_sweep(Huge *huge, const Arena *arena, size_t ragged, size_t resident);
/* Gives the advice again once the arena has filled up. */
void huge_after_use(Huge *huge, const Arena *arena, size_t resident);

#endif
