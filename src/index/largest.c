#include "src/index/largest.h"

/* The lowest leaf whose entry is the root's. */
static size_t descend(const MaxTree *tree, Lane root)
{
    size_t entry = 0;
    for (unsigned level = tree->height; level--;) {
        entry <<= LANE_SHIFT;
        unsigned children = lanes_at_least(tree->levels[level] + entry, root);
        /* Under this order only a leaf's entry goes stale: the others equal their largest child. */
        ASSERT(children);
        entry += bit_lowest(children);
    }
    return entry;
}

void largest_replace_candidate(Hole *candidate, MaxTree *tree, const Leaf *leaves)
{
    if (candidate->end)
        max_tree_add(tree, *candidate);
    Hole hole = NO_HOLE;
    for (Lane root; !hole.end && (root = max_tree_root(tree));) {
        size_t leaf = descend(tree, root);
        hole = leaves_find(leaves, leaf, ALL_HOLES, lane_value(root), true);
        /* This takes the hole out of the tree or, if there was none, corrects the stale entry. */
        uint64_t others = hole.end ? ~bit_at(hole.start) : ALL_HOLES;
        max_tree_set(tree, leaf, leaves_largest(leaves, leaf, others));
    }
    *candidate = hole;
}
