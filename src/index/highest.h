/* Finds the highest hole that is large enough. It is the search of lowest.h, from the top down. */
#ifndef FITALLOC_INDEX_HIGHEST_H
#define FITALLOC_INDEX_HIGHEST_H

#include "src/index/hints.h"
#include "src/index/max_tree.h"

/* Turns a granule into its distance from the top of the largest possible heap, and back. */
INLINE Granule highest_mirror(Granule granule)
{
    return LANE_VALUE_MAX - granule;
}

INLINE Hole highest_find(Hints *hints, MaxTree *tree, const Leaf *leaves, Granule count)
{
    if (count > HINTED_SIZES)
        return max_tree_search_highest(tree, leaves, count);
    Granule from = highest_mirror(hints_get(hints, count));
    Hole hole = leaves_find(leaves, leaf_index(from), 2 * bit_at(from) - 1, count, false);
    if (hole.end) {
        hints_advance(hints, count, highest_mirror(hole.start));
        return hole;
    }
    hole = max_tree_search_down(tree, leaves, leaf_index(from), count);
    hints_advance_all(hints, count, highest_mirror(hole.start));
    return hole;
}

INLINE void highest_add(Hints *hints, MaxTree *tree, Hole hole)
{
    hints_add(hints, hole_size(hole), highest_mirror(hole.start));
    max_tree_add(tree, hole);
}

/* Adds what a cut left of `whole`. If it starts where that did, the hints and bounds still hold. */
INLINE void highest_add_rest(Hints *hints, MaxTree *tree, Hole rest, Hole whole)
{
    if (rest.start != whole.start)
        highest_add(hints, tree, rest);
}

#endif
