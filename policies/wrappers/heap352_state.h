/* heap352's heap, for its calls and its debug print. */
#ifndef FITALLOC_WRAPPERS_HEAP352_STATE_H
#define FITALLOC_WRAPPERS_HEAP352_STATE_H

#include "policies/quick.h"
#include "src/index/holes.h"

#define UNIT BLOCK_ALIGNMENT
/* A block's first unit is its header, which holds its link while it is on a quick list. */
#define HEADER_UNITS 1
/* The assignment lists blocks of 2 to 10 units. */
#define QUICK_UNITS_MAX 10
_Static_assert(sizeof(QuickLink) <= HEADER_UNITS * UNIT, "a link fits in a header");

typedef struct {
    /* A granule is a unit, counted from `base`. What others took from sbrk is a used gap. */
    Holes holes;
    size_t base;
    size_t break_end; /* of the last step taken */
    size_t total;     /* units taken from sbrk */
    /* A bit for each block that the program holds: the index takes gaps and lists as used too. */
    Table live;
    QuickList lists[QUICK_UNITS_MAX + 1]; /* by units */
    uint64_t key;
} Heap352;

INLINE size_t unit_address(const Heap352 *heap, Granule unit)
{
    return heap->base + (size_t)unit * UNIT;
}

/* Prints the free blocks and the totals. `freed` is a block not merged yet, or NO_HOLE. */
void heap352_print(Heap352 *heap, Hole freed);

#endif
