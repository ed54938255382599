/*
 * Finds the lowest hole that is large enough: first fit.
 *
 * A search for a small size looks in the leaf that its hint points to, which usually has the
 * answer. Otherwise it asks the tree for the next leaf that may have a fit. A search for a larger
 * size descends from the tree's root. Either takes logarithmic time, amortised.
 */
#ifndef FITALLOC_INDEX_LOWEST_H
#define FITALLOC_INDEX_LOWEST_H

#include "src/index/hints.h"
#include "src/index/max_tree.h"

INLINE Hole lowest_find(Hints *hints, MaxTree *tree, const Leaf *leaves, Granule count)
{
    if (count > HINTED_SIZES)
        return max_tree_search_lowest(tree, leaves, count);
    Granule from = hints_get(hints, count);
    Hole hole = leaves_find(leaves, leaf_index(from), -bit_at(from), count, true);
    if (hole.end) {
        hints_advance(hints, count, hole.start);
        return hole;
    }
    hole = max_tree_search_up(tree, leaves, leaf_index(from), count);
    hints_advance_all(hints, count, hole.start);
    return hole;
}

INLINE void lowest_add(Hints *hints, MaxTree *tree, Hole hole)
{
    hints_add(hints, hole_size(hole), hole.start);
    max_tree_add(tree, hole);
}

/*
 * Adds what a cut left of `whole`. The rest is smaller and starts no lower, so the hints still
 * hold. So do the tree's bounds, unless it starts in another leaf.
 */
INLINE void lowest_add_rest(MaxTree *tree, Hole rest, Hole whole)
{
    if (leaf_index(rest.start) != leaf_index(whole.start))
        max_tree_add(tree, rest);
}

#endif
