/*
 * Finds the next hole that is large enough: the first from a rover, going round the heap.
 *
 * The rover is the start of the hole that the last search found. It never lies inside a hole: a
 * merge over it takes it back to that hole's start. The search looks in the rover's leaf, which
 * usually has the answer, and then asks the tree. That takes logarithmic time, amortised.
 */
#ifndef FITALLOC_INDEX_NEXT_H
#define FITALLOC_INDEX_NEXT_H

#include "src/index/max_tree.h"

/* A search that fails has come round to where it began, and leaves the rover there. */
INLINE Hole next_find(Granule *rover, MaxTree *tree, const Leaf *leaves, Granule count)
{
    Hole hole = leaves_find(leaves, leaf_index(*rover), -bit_at(*rover), count, true);
    if (!hole.end)
        hole = max_tree_search_past(tree, leaves, leaf_index(*rover), count, true);
    if (!hole.end)
        hole = max_tree_search_lowest(tree, leaves, count);
    if (hole.end)
        *rover = hole.start;
    return hole;
}

INLINE void next_add(Granule *rover, MaxTree *tree, Hole hole)
{
    if (hole.start < *rover && *rover < hole.end)
        *rover = hole.start;
    max_tree_add(tree, hole);
}

#endif
