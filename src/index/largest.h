/*
 * Finds the largest hole, and the lowest of equals: worst fit.
 *
 * One hole, the candidate, is kept outside the tree. While it is larger than the tree's root it is
 * the answer, so cutting the same hole again and again takes constant time. Otherwise a descent of
 * the tree finds a new candidate, in logarithmic time amortised.
 */
#ifndef FITALLOC_INDEX_LARGEST_H
#define FITALLOC_INDEX_LARGEST_H

#include "src/index/max_tree.h"

/* Puts the candidate into the tree, and takes the tree's largest hole out in its place. */
void largest_replace_candidate(Hole *candidate, MaxTree *tree, const Leaf *leaves);

INLINE Hole largest_find(Hole *candidate, MaxTree *tree, const Leaf *leaves, Granule count)
{
    if (lane_of(hole_size(*candidate)) <= max_tree_root(tree))
        largest_replace_candidate(candidate, tree, leaves);
    return hole_size(*candidate) >= count ? *candidate : NO_HOLE;
}

INLINE void largest_add(Hole *candidate, MaxTree *tree, Hole hole)
{
    if (hole_size(hole) > hole_size(*candidate)) {
        Hole smaller = *candidate;
        *candidate = hole;
        hole = smaller;
    }
    if (hole.end)
        max_tree_add(tree, hole);
}

INLINE void largest_remove(Hole *candidate, Hole hole)
{
    if (hole.end == candidate->end)
        *candidate = NO_HOLE;
}

#endif
