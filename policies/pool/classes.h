/*
 * The pool's size classes: steps of 16 bytes up to 256, and then eight to each doubling.
 * Class 0 stands for none.
 */
#ifndef FITALLOC_POOL_CLASSES_H
#define FITALLOC_POOL_CLASSES_H

#include "src/base.h"

/* Blocks up to this size come from slabs. Larger ones are cut from holes, one by one. */
#define SLAB_SIZE_MAX (4 * KIB)
#define SLAB_CLASSES 49
/* Sizes up to this one find their class in a table, on the fast path. */
#define TABLE_SIZE_MAX (32 * KIB)
/* Blocks up to this size have a class, and so a bin. */
#define CLASS_SIZE_MAX (256 * KIB)
#define CLASS_COUNT 97

enum { FINE_CLASSES = 16, FINE_SHIFT = 8, STEP_SHIFT = 3, STEPS_PER_DOUBLING = 1 << STEP_SHIFT };

extern HIDDEN const uint32_t class_sizes[CLASS_COUNT];
/* An entry for every size, which spares malloc the rounding. */
extern HIDDEN const uint8_t class_by_size[TABLE_SIZE_MAX + 1];

/* The least class that holds a size of at most CLASS_SIZE_MAX. */
INLINE unsigned class_of(size_t size)
{
    if (size <= TABLE_SIZE_MAX)
        return class_by_size[size];
    unsigned doubling = bit_highest(size - 1);
    return FINE_CLASSES + 1 + (doubling - FINE_SHIFT - 1) * STEPS_PER_DOUBLING +
           (unsigned)((size - 1) >> (doubling - STEP_SHIFT));
}

/* The class of exactly this size, or 0. */
INLINE unsigned class_exactly(size_t size)
{
    unsigned class = size <= CLASS_SIZE_MAX ? class_of(size) : 0;
    return class_sizes[class] == size ? class : 0;
}

/*
 * The size to ask for so that blocks from a slab are aligned, or one too large for any slab.
 * Slabs start on a page, so any class that is a multiple of the alignment will do.
 */
INLINE size_t class_size_aligned(size_t size, size_t alignment)
{
    if (size > SLAB_SIZE_MAX || alignment > SLAB_SIZE_MAX)
        return SIZE_MAX;
    return align_up(class_sizes[class_by_size[size]], alignment);
}

#endif
