/*
 * The pool's size classes: steps of 16 bytes to 256, then eight to each doubling. A size that a
 * program asks for in bulk, such as a page and a header, can get a class of its own.
 */
#ifndef FITALLOC_POOL_CLASSES_H
#define FITALLOC_POOL_CLASSES_H

#include "src/base.h"

#define POOL_SHIFT 12
#define POOL_GRANULE ((size_t)1 << POOL_SHIFT)
/* Longer slabs mean fewer visits to the index, but each class strands half of one. */
#define SLAB_BYTES_MIN (16 * KIB)
#define CLASS_SIZE_MAX (32 * KIB)
/* Class 0 is never used. The fixed classes come next, and then the added ones. */
#define FIXED_CLASSES 73
#define CLASS_COUNT 96

typedef struct {
    uint32_t size; /* 0 for a class not yet added */
    /*
     * Just over 2^32 / size. An offset in a slab times this is the block's number in the high
     * word; the low word is that number times `step` at a block's start, and larger elsewhere.
     */
    uint32_t magic, step;
    uint16_t granules, blocks; /* of a full-length slab */
} Class;

/* A running majority among the sizes that one class serves. */
typedef struct {
    uint16_t size;
    uint8_t lead;
} Ballot;

extern HIDDEN Class classes[CLASS_COUNT];
extern HIDDEN uint8_t class_by_size[CLASS_SIZE_MAX / BLOCK_ALIGNMENT + 1];

/* Sets both tables to the fixed classes. So a process can have one pool heap open at a time. */
void classes_open(void);
/* Counts a request that made its class take a new slab. True if its size has won the vote. */
bool classes_vote(Ballot *ballot, size_t size);
/* Gives a size a class of its own, if that saves enough and one is left. One caller at a time. */
void classes_add(size_t size);

INLINE unsigned class_of(size_t size)
{
    return ACQUIRE(class_by_size[(size + BLOCK_ALIGNMENT - 1) / BLOCK_ALIGNMENT]);
}

/* The distance between the fixed classes from `size` up to the next power of two. */
INLINE size_t class_spacing(size_t size)
{
    enum { STEPS_PER_DOUBLING = 8 };
    return bit_at(bit_highest(size | STEPS_PER_DOUBLING * BLOCK_ALIGNMENT)) / STEPS_PER_DOUBLING;
}

/*
 * The size of a fixed class whose blocks are aligned, or one too large for any class.
 * Slabs are aligned to a granule, so any class that is a multiple of the alignment will do.
 */
INLINE size_t class_size_aligned(size_t size, size_t alignment)
{
    if (size > CLASS_SIZE_MAX || alignment > POOL_GRANULE)
        return SIZE_MAX;
    return align_up(size_max(size, 1), size_max(alignment, class_spacing(size)));
}

#endif
