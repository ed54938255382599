/*
 * A 16-way tree over the leaves that tells where a hole of some size may be. The searches for the
 * lowest, the highest and the largest hole all use it. Drawn four ways wide:
 *
 *     levels[2], the root                    90
 *     levels[1]                 7            90             0             3
 *     levels[0]             0  7  2  0   90  0  0 12    0  0  0  0    3  0  0  1
 *     the leaves' largest   0  7  1  0   90  0  0  5    0  0  0  0    3  0  0  1
 *
 * Each entry is an upper bound: it is at least as large as its children, and as every hole that
 * starts in a leaf below it. Adding a hole raises the entries above it at once. Removing one
 * changes nothing, so an entry can be stale, like the 2 and the 12. A search that is misled by a
 * stale entry lowers it.
 */
#ifndef FITALLOC_INDEX_MAX_TREE_H
#define FITALLOC_INDEX_MAX_TREE_H

#include "src/index/lanes.h"
#include "src/index/leaves.h"
#include "src/os/table.h"

#define MAX_TREE_HEIGHT_MAX 7

typedef struct {
    /* levels[height] is the root. The level above it is a sentinel that no size exceeds. */
    Lane *levels[MAX_TREE_HEIGHT_MAX + 2];
    unsigned height;
    size_t leaf_count;
    Table table;
} MaxTree;

/* A tree that can be searched, but takes no memory yet. */
MaxTree max_tree_empty(void);
/* `leaf_count` is a power of two. False when memory ends. */
bool max_tree_reserve(MaxTree *tree, size_t leaf_count);

/* The lowest, or the highest, hole of `count` or more. */
Hole max_tree_search_lowest(MaxTree *tree, const Leaf *leaves, Granule count);
Hole max_tree_search_highest(MaxTree *tree, const Leaf *leaves, Granule count);
/* The nearest hole of a small `count` or more above, or below, a leaf that has none. */
Hole max_tree_search_up(MaxTree *tree, const Leaf *leaves, size_t leaf, Granule count);
Hole max_tree_search_down(MaxTree *tree, const Leaf *leaves, size_t leaf, Granule count);
/* The same for any count, from a leaf that may have such holes. Those are passed over. */
Hole max_tree_search_past(MaxTree *tree, const Leaf *leaves, size_t leaf, Granule count, bool up);

/* Sets a leaf's entry, and each entry above it to the largest of its children. */
void max_tree_set(MaxTree *tree, size_t leaf, Granule size);

/* Visits the holes of `least` granules or more, other than `except`. */
void max_tree_each(const MaxTree *tree, const Leaf *leaves, Granule least, Hole except,
                   HoleVisitor *visit, void *context);

/* No hole in the tree is larger than this. */
INLINE Lane max_tree_root(const MaxTree *tree)
{
    return tree->levels[tree->height][0];
}

INLINE void max_tree_add(MaxTree *tree, Hole hole)
{
    Lane size = lane_of(hole_size(hole));
    size_t entry = leaf_index(hole.start);
    ASSERT(entry < tree->leaf_count);
    for (Lane **level = tree->levels; (*level)[entry] < size; level++, entry >>= LANE_SHIFT)
        (*level)[entry] = size;
}

#endif
