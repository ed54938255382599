/*
 * The pool's size classes.
 *
 *     class    0      1 ... 7       8 ... 54        55 ... 103         104 ... 123
 *     size    none   512 ... 3584  16 ... 3840   4160 ... 256 KiB+64   4 KiB ... 256 KiB
 *                    \_ round _/   \____________ plain ____________/   \____ round ____/
 *                    \________ in slabs _______/ \___________ large: cut from holes ___/
 *
 * Plain classes go in steps of 16 bytes up to 256, and then eight to each doubling. Blocks that are
 * a multiple of 512 bytes apart fall into a few of the processor's cache sets, so a plain class of
 * such a size is staggered by a few bytes. The round classes are for requests that ask for
 * alignment.
 */
#ifndef FITALLOC_POOL_CLASSES_H
#define FITALLOC_POOL_CLASSES_H

#include "src/base.h"

#define ROUND_SMALL ((size_t)512)
#define ROUND_LARGE (4 * KIB)
/* At most a thirty-second more, and at most a cache line. */
#define STAGGERED(size)                                                                            \
    ((size) + ((size) % ROUND_SMALL ? 0 : (size) / 32 < CACHE_LINE ? (size) / 32 : CACHE_LINE))

#define SLAB_SIZE_MAX ((size_t)3840)
/* Sizes up to this one find their class in a table, on the fast path. */
#define TABLE_SIZE_MAX STAGGERED(32 * KIB)
/* Blocks up to this size have a class, and so a bin. */
#define CLASS_SIZE_MAX STAGGERED(256 * KIB)

enum { FIRST_PLAIN = 8, SLAB_CLASSES = 55, FIRST_LARGE_ROUND = 104, CLASS_COUNT = 124 };

extern HIDDEN const uint32_t class_sizes[CLASS_COUNT];
/* An entry for every size, which spares malloc the rounding. */
extern HIDDEN const uint8_t class_by_size[TABLE_SIZE_MAX + 1];

/* How many steps above 32 KiB a size lies, at eight to each doubling. */
INLINE unsigned class_steps_above_table(size_t size)
{
    unsigned doubling = bit_highest(size - 1);
    return 8 * (doubling - bit_highest(32 * KIB)) + (unsigned)((size - 1) >> (doubling - 3)) - 7;
}

/* The least plain class that holds a size of at most CLASS_SIZE_MAX. */
INLINE unsigned class_of(size_t size)
{
    enum { LAST_IN_TABLE = SLAB_CLASSES + 24 };
    return size <= TABLE_SIZE_MAX ? class_by_size[size]
                                  : LAST_IN_TABLE + class_steps_above_table(size - CACHE_LINE);
}

/* The least round class that holds a size from 1 to 256 KiB. */
INLINE unsigned class_of_round(size_t size)
{
    if (size <= ROUND_LARGE - ROUND_SMALL)
        return 1 + (unsigned)((size - 1) / ROUND_SMALL);
    return FIRST_LARGE_ROUND + (size <= 32 * KIB ? (unsigned)((size - 1) / ROUND_LARGE)
                                                 : 7 + (class_steps_above_table(size) + 1) / 2);
}

/*
 * The class for an aligned request, or 0. Slabs start on a page, so the blocks in one are aligned
 * if their size is a multiple of the alignment. A large block is aligned by where it is cut.
 */
INLINE unsigned class_of_aligned(size_t size, size_t alignment)
{
    if (size > 256 * KIB || alignment > ROUND_LARGE)
        return 0;
    size_t rounded = align_up(size + !size, alignment);
    if (rounded > SLAB_SIZE_MAX)
        return alignment < ROUND_LARGE ? class_of(rounded) : class_of_round(rounded);
    unsigned class = class_by_size[rounded];
    return class_sizes[class] & (alignment - 1) ? class_of_round(rounded) : class;
}

/* The class for any request, or 0. */
INLINE unsigned class_for(size_t size, size_t alignment)
{
    if (alignment > BLOCK_ALIGNMENT)
        return class_of_aligned(size, alignment);
    return size <= CLASS_SIZE_MAX ? class_of(size) : 0;
}

/* The class of exactly this size, or 0. */
INLINE unsigned class_exactly(size_t size)
{
    if (size - 1 >= CLASS_SIZE_MAX)
        return 0;
    unsigned class = size % ROUND_SMALL ? class_of(size) : class_of_round(size);
    return class_sizes[class] == size ? class : 0;
}

#endif
