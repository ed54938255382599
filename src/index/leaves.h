/* The bottom of the hole index: where each block and hole starts, 64 granules to a leaf. */
#ifndef FITALLOC_INDEX_LEAVES_H
#define FITALLOC_INDEX_LEAVES_H

#include "src/base.h"

typedef uint32_t Granule;

/* The granules from `start` up to, but not including, `end`. An `end` of 0 means no hole. */
typedef struct {
    Granule start, end;
} Hole;

#define NO_HOLE ((Hole){0, 0})
/* For the `among` of the functions below, a mask with a bit for each granule of a leaf. */
#define ALL_HOLES (~(uint64_t)0)
#define LEAF_SHIFT 6
#define LEAF_GRANULES (1U << LEAF_SHIFT)

/*
 * A block ends where the next block or hole starts, and the end of the heap counts as a start.
 * `before` and `after` skip the leaves in which nothing starts, so a long block costs no scan.
 * They are valid only in a leaf that has a start. `before` names a leaf and not a granule, so
 * that most cuts and merges write to no leaf but their own.
 *
 * A thread may read its own block's start and end without the lock, while another changes other
 * bits of the same words. So the fields that this takes are written with STORE and read with LOAD.
 */
typedef struct {
    uint64_t starts; /* a block or a hole starts here */
    uint64_t holes;  /* those starts that are holes */
    uint32_t before; /* the leaf that has the start before this leaf's first */
    Granule after;   /* the start after this leaf's last */
} Leaf;

INLINE Granule hole_size(Hole hole)
{
    return hole.end - hole.start;
}

INLINE size_t leaf_index(Granule granule)
{
    return granule >> LEAF_SHIFT;
}

INLINE Granule leaf_first(size_t leaf)
{
    return (Granule)(leaf << LEAF_SHIFT);
}

INLINE bool leaves_is_hole(const Leaf *leaves, Granule granule)
{
    return bit_is_set(leaves[leaf_index(granule)].holes, granule);
}

INLINE bool leaves_is_block(const Leaf *leaves, Granule granule)
{
    const Leaf *leaf = &leaves[leaf_index(granule)];
    return bit_is_set(LOAD(leaf->starts) & ~LOAD(leaf->holes), granule);
}

/* The start after `start`, which is where that block or hole ends. */
INLINE Granule leaves_next(const Leaf *leaves, Granule start)
{
    const Leaf *leaf = &leaves[leaf_index(start)];
    uint64_t later = LOAD(leaf->starts) >> (start % LEAF_GRANULES) >> 1;
    return later ? start + 1 + bit_lowest(later) : LOAD(leaf->after);
}

/* The start before `start`. For granule 0 that is granule 0 itself. */
INLINE Granule leaves_previous(const Leaf *leaves, Granule start)
{
    size_t leaf = leaf_index(start);
    uint64_t earlier = leaves[leaf].starts & (bit_at(start) - 1);
    if (!earlier) {
        leaf = leaves[leaf].before;
        earlier = LIKELY(start) ? leaves[leaf].starts : 1;
    }
    return leaf_first(leaf) + bit_highest(earlier);
}

INLINE Hole leaves_hole_at(const Leaf *leaves, Granule start)
{
    return (Hole){start, leaves_next(leaves, start)};
}

/* Records that `next` is the start after `start`. Within a leaf the bits say so already. */
INLINE void leaves_link(Leaf *leaves, Granule start, Granule next)
{
    if (leaf_index(start) != leaf_index(next)) {
        STORE(leaves[leaf_index(start)].after, next);
        leaves[leaf_index(next)].before = (uint32_t)leaf_index(start);
    }
}

INLINE void leaves_flip_start(Leaf *leaves, Granule granule)
{
    Leaf *leaf = &leaves[leaf_index(granule)];
    STORE(leaf->starts, leaf->starts ^ bit_at(granule));
}

INLINE void leaves_flip_hole(Leaf *leaves, Granule granule)
{
    Leaf *leaf = &leaves[leaf_index(granule)];
    STORE(leaf->holes, leaf->holes ^ bit_at(granule));
}

/* Selects every hole of a leaf but one, which may lie elsewhere or be NO_HOLE. */
INLINE uint64_t leaves_all_but(size_t leaf, Hole hole)
{
    uint64_t is_here = (leaf_index(hole.start) == leaf) & (hole.end != 0);
    return ~(is_here << hole.start % LEAF_GRANULES);
}

/* Of the holes of a leaf that `among` selects, the lowest or the highest of `count` or more. */
INLINE Hole leaves_find(const Leaf *leaves, size_t leaf, uint64_t among, Granule count, bool lowest)
{
    for (uint64_t rest = leaves[leaf].holes & among; rest;) {
        unsigned bit = lowest ? bit_lowest(rest) : bit_highest(rest);
        uint64_t later = leaves[leaf].starts >> bit >> 1;
        Granule start = leaf_first(leaf) + bit;
        Granule end = later ? start + 1 + bit_lowest(later) : leaves[leaf].after;
        if (end - start >= count)
            return (Hole){start, end};
        rest = lowest ? rest & (rest - 1) : rest ^ bit_at(bit);
    }
    return NO_HOLE;
}

/* The size of the largest of the holes of a leaf that `among` selects. */
INLINE Granule leaves_largest(const Leaf *leaves, size_t leaf, uint64_t among)
{
    Granule largest = 0;
    for (uint64_t rest = leaves[leaf].holes & among; rest; rest &= rest - 1) {
        Granule size = hole_size(leaves_hole_at(leaves, leaf_first(leaf) + bit_lowest(rest)));
        largest = size > largest ? size : largest;
    }
    return largest;
}

/* A walk calls this for each hole. It must not change the index. */
typedef void HoleVisitor(void *context, Hole hole);

static inline void leaves_each(const Leaf *leaves, size_t leaf, uint64_t among, Granule least,
                               HoleVisitor *visit, void *context)
{
    for (uint64_t rest = leaves[leaf].holes & among; rest; rest &= rest - 1) {
        Hole hole = leaves_hole_at(leaves, leaf_first(leaf) + bit_lowest(rest));
        if (hole_size(hole) >= least)
            visit(context, hole);
    }
}

#endif
