#include "src/index/max_tree.h"

#include <string.h>

static const Lane sentinel = LANE_TOP;

/* A node is sixteen entries with one parent. This is the first entry of an entry's node. */
static size_t node_of(size_t entry)
{
    return align_down(entry, LANE_COUNT);
}

/* The number of entries on a level, padded to a whole node. */
static size_t level_size(size_t leaf_count, unsigned level)
{
    return size_max(leaf_count >> (LANE_SHIFT * level), LANE_COUNT);
}

MaxTree max_tree_empty(void)
{
    static const _Alignas(CACHE_LINE) Lane zeros[LANE_COUNT];
    return (MaxTree){.levels[0] = (Lane *)zeros};
}

bool max_tree_reserve(MaxTree *tree, size_t leaf_count)
{
    ASSERT(is_power_of_two(leaf_count));
    if (leaf_count <= tree->leaf_count)
        return true;
    unsigned height = (bit_highest(leaf_count) + LANE_SHIFT - 1) / LANE_SHIFT;
    ASSERT(height <= MAX_TREE_HEIGHT_MAX);
    size_t entries = 0, old_bytes = tree->table.bytes;
    for (unsigned level = 0; level <= height; level++)
        entries += level_size(leaf_count, level);
    if (!table_reserve(&tree->table, entries * sizeof(Lane)))
        return false;

    /* The lowest level stays at the start of the table, and the others are rebuilt after it. */
    Lane *at = tree->table.at;
    size_t used = tree->leaf_count;
    memset(at + used, 0, old_bytes - used * sizeof(Lane));
    tree->levels[0] = at;
    for (unsigned level = 1; level <= height; level++) {
        at += level_size(leaf_count, level - 1);
        tree->levels[level] = at;
        used = (used + LANE_COUNT - 1) / LANE_COUNT;
        for (size_t entry = 0; entry < used; entry++)
            at[entry] = lanes_max(tree->levels[level - 1] + entry * LANE_COUNT);
    }
    tree->levels[height + 1] = (Lane *)&sentinel;
    tree->height = height;
    tree->leaf_count = leaf_count;
    return true;
}

/* Descends from the root. An entry that proves stale is corrected, and its parent tried again. */
INLINE Hole search_from_root(MaxTree *tree, const Leaf *leaves, Granule count, bool lowest)
{
    Lane wanted = lane_of(count);
    if (max_tree_root(tree) < wanted)
        return NO_HOLE;
    size_t entry = 0;
    for (unsigned level = tree->height;;) {
        Lane largest;
        if (level) {
            const Lane *children = tree->levels[level - 1] + (entry << LANE_SHIFT);
            unsigned fits = lanes_at_least(children, wanted);
            if (LIKELY(fits)) {
                entry = (entry << LANE_SHIFT) + (lowest ? bit_lowest(fits) : bit_highest(fits));
                level--;
                continue;
            }
            largest = lanes_max(children);
        } else {
            Hole hole = leaves_find(leaves, entry, ALL_HOLES, count, lowest);
            if (hole.end)
                return hole;
            largest = lane_of(leaves_largest(leaves, entry, ALL_HOLES));
        }
        tree->levels[level][entry] = largest;
        if (level++ == tree->height)
            return NO_HOLE;
        entry >>= LANE_SHIFT;
    }
}

Hole max_tree_search_lowest(MaxTree *tree, const Leaf *leaves, Granule count)
{
    return search_from_root(tree, leaves, count, true);
}

Hole max_tree_search_highest(MaxTree *tree, const Leaf *leaves, Granule count)
{
    return search_from_root(tree, leaves, count, false);
}

/*
 * Climbs from a leaf until a node has an entry further on that may have one, and
 * descends from that entry. If the entry proves stale, the climb goes on from there.
 *
 * Each entry that the search leaves is lowered, so that it misleads no later search. For a small
 * count it is set just below the count, which costs nothing to work out. There are too many larger
 * counts to step down through like that, so for those it is set to the true maximum.
 * `lowered` is that value for the first leaf, or LANE_TOP to leave its entry alone.
 */
INLINE Hole search_from_leaf(MaxTree *tree, const Leaf *leaves, size_t entry, Granule count,
                             Lane lowered, bool small, bool lowest)
{
    Lane wanted = lane_of(count);
    for (unsigned level = 0;;) {
        Lane *entries = tree->levels[level];
        unsigned own = 1U << entry % LANE_COUNT;
        unsigned others = lanes_at_least(entries + node_of(entry), wanted) & ~own;
        unsigned further = others & (lowest ? -own : own - 1);
        if (lowered < entries[entry])
            entries[entry] = lowered;
        if (!further) {
            if (level++ == tree->height)
                return NO_HOLE;
            /* A stale entry behind the search keeps all its ancestors from being lowered. */
            if (others || lowered == LANE_TOP)
                lowered = LANE_TOP;
            else
                lowered = small ? wanted - 1 : lanes_max(entries + node_of(entry));
            entry >>= LANE_SHIFT;
            continue;
        }
        entry = node_of(entry) + (lowest ? bit_lowest(further) : bit_highest(further));
        for (; level; level--) {
            further = lanes_at_least(tree->levels[level - 1] + (entry << LANE_SHIFT), wanted);
            if (UNLIKELY(!further))
                break;
            entry = (entry << LANE_SHIFT) + (lowest ? bit_lowest(further) : bit_highest(further));
        }
        if (UNLIKELY(level)) {
            lowered = lanes_max(tree->levels[level - 1] + (entry << LANE_SHIFT));
            continue;
        }
        Hole hole = leaves_find(leaves, entry, ALL_HOLES, count, lowest);
        if (hole.end)
            return hole;
        lowered = small ? wanted - 1 : lane_of(leaves_largest(leaves, entry, ALL_HOLES));
    }
}

Hole max_tree_search_up(MaxTree *tree, const Leaf *leaves, size_t leaf, Granule count)
{
    return search_from_leaf(tree, leaves, leaf, count, lane_of(count) - 1, true, true);
}

Hole max_tree_search_down(MaxTree *tree, const Leaf *leaves, size_t leaf, Granule count)
{
    return search_from_leaf(tree, leaves, leaf, count, lane_of(count) - 1, true, false);
}

void max_tree_set(MaxTree *tree, size_t leaf, Granule size)
{
    size_t entry = leaf;
    Lane lane = size ? lane_of(size) : 0;
    for (unsigned level = 0; level < tree->height; level++, entry >>= LANE_SHIFT) {
        tree->levels[level][entry] = lane;
        lane = lanes_max(tree->levels[level] + node_of(entry));
    }
    tree->levels[tree->height][0] = lane;
}

Hole max_tree_search_past(MaxTree *tree, const Leaf *leaves, size_t leaf, Granule count, bool up)
{
    return search_from_leaf(tree, leaves, leaf, count, LANE_TOP, count <= LANE_COUNT, up);
}

typedef struct {
    const MaxTree *tree;
    const Leaf *leaves;
    Granule least;
    Hole except;
    HoleVisitor *visit;
    void *context;
} Walk;

static void walk_leaf(const Walk *walk, size_t leaf)
{
    uint64_t among = leaves_all_but(leaf, walk->except);
    leaves_each(walk->leaves, leaf, among, walk->least, walk->visit, walk->context);
}

static void walk_node(const Walk *walk, unsigned level, size_t node)
{
    unsigned mask = lanes_at_least(walk->tree->levels[level] + node, lane_of(walk->least));
    for (; mask; mask &= mask - 1) {
        size_t entry = node + bit_lowest(mask);
        if (level)
            walk_node(walk, level - 1, entry << LANE_SHIFT);
        else
            walk_leaf(walk, entry);
    }
}

void max_tree_each(const MaxTree *tree, const Leaf *leaves, Granule least, Hole except,
                   HoleVisitor *visit, void *context)
{
    walk_node(&(Walk){tree, leaves, least, except, visit, context}, tree->height, 0);
}
