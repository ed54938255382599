#include "src/index/max_tree.h"

#include <string.h>

static const Lane stop = LANE_TOP;

static size_t node_of(size_t entry)
{
    return align_down(entry, LANE_COUNT);
}

/* Entries on a level, padded to whole nodes. */
static size_t level_size(size_t leaf_count, unsigned level)
{
    return size_max(leaf_count >> (LANE_SHIFT * level), LANE_COUNT);
}

bool bounds_reserve(Bounds *bounds, size_t leaf_count)
{
    if (leaf_count <= bounds->leaf_count)
        return true;
    unsigned height = (bit_highest(leaf_count) + LANE_SHIFT - 1) / LANE_SHIFT;
    size_t entries = 0, old_bytes = bounds->table.bytes;
    for (unsigned level = 0; level <= height; level++)
        entries += level_size(leaf_count, level);
    if (!table_reserve(&bounds->table, entries * sizeof(Lane)))
        return false;

    /* The lowest level keeps its place; the others are built again behind it. */
    Lane *at = bounds->table.at;
    size_t used = bounds->leaf_count;
    memset(at + used, 0, old_bytes - used * sizeof(Lane));
    bounds->levels[0] = at;
    for (unsigned level = 1; level <= height; level++) {
        at += level_size(leaf_count, level - 1);
        bounds->levels[level] = at;
        used = (used + LANE_COUNT - 1) / LANE_COUNT;
        for (size_t entry = 0; entry < used; entry++)
            at[entry] = lanes_max(bounds->levels[level - 1] + entry * LANE_COUNT);
    }
    bounds->levels[height + 1] = (Lane *)&stop;
    bounds->height = height;
    bounds->leaf_count = leaf_count;
    return true;
}

/*
 * Climbs from a leaf that has no fit to the nearest entry on the far side that may have one,
 * and descends. For a small count a failed entry drops just below it, which needs no maximum;
 * larger counts are too many to trip on one by one, so they get the true figure.
 */
INLINE Hole search(Bounds *bounds, const Leaf *leaves, size_t entry, Granule count, bool lowest)
{
    Lane wanted = lane_of(count);
    bool small = count <= LANE_COUNT;
    Lane lowered = small ? wanted - 1 : lane_of(leaves_largest(leaves, entry, ALL_HOLES));
    for (unsigned level = 0;;) {
        Lane *entries = bounds->levels[level];
        unsigned own = 1U << entry % LANE_COUNT;
        unsigned others = lanes_at_least(entries + node_of(entry), wanted) & ~own;
        unsigned further = others & (lowest ? -own : own - 1);
        if (lowered < entries[entry])
            entries[entry] = lowered;
        if (!further) {
            if (level++ == bounds->height)
                return NO_HOLE;
            /* A parent stays at least as high as its children, stale ones included. */
            lowered = others ? LANE_TOP : small ? wanted - 1 : lanes_max(entries + node_of(entry));
            entry >>= LANE_SHIFT;
            continue;
        }
        entry = node_of(entry) + (lowest ? bit_lowest(further) : bit_highest(further));
        for (; level; level--) {
            further = lanes_at_least(bounds->levels[level - 1] + (entry << LANE_SHIFT), wanted);
            if (UNLIKELY(!further))
                break;
            entry = (entry << LANE_SHIFT) + (lowest ? bit_lowest(further) : bit_highest(further));
        }
        if (UNLIKELY(level)) {
            lowered = lanes_max(bounds->levels[level - 1] + (entry << LANE_SHIFT));
            continue;
        }
        Hole hole = leaves_find(leaves, entry, ALL_HOLES, count, lowest);
        if (hole.end)
            return hole;
        lowered = small ? wanted - 1 : lane_of(leaves_largest(leaves, entry, ALL_HOLES));
    }
}

Hole bounds_search_up(Bounds *bounds, const Leaf *leaves, size_t leaf, Granule count)
{
    return search(bounds, leaves, leaf, count, true);
}

Hole bounds_search_down(Bounds *bounds, const Leaf *leaves, size_t leaf, Granule count)
{
    return search(bounds, leaves, leaf, count, false);
}

static void set_exactly(Bounds *bounds, size_t entry, Granule size)
{
    Lane lane = size ? lane_of(size) : 0;
    for (unsigned level = 0; level < bounds->height; level++, entry >>= LANE_SHIFT) {
        bounds->levels[level][entry] = lane;
        lane = lanes_max(bounds->levels[level] + node_of(entry));
    }
    bounds->levels[bounds->height][0] = lane;
}

Hole bounds_beyond(Bounds *bounds, const Leaf *leaves, size_t leaf, Granule count, bool up)
{
    Hole hole = (up ? bounds_search_up : bounds_search_down)(bounds, leaves, leaf, count);
    /* The search took the leaf to have no fit, and lowered the entries above it. */
    set_exactly(bounds, leaf, leaves_largest(leaves, leaf, ALL_HOLES));
    return hole;
}

void bounds_hold_largest(Bounds *bounds, const Leaf *leaves)
{
    if (bounds->held.end)
        bounds_raise(bounds, bounds->held);
    Hole hole = NO_HOLE;
    /* Under this order every inner entry equals its largest child, so the descent cannot fail. */
    for (Lane largest; !hole.end && (largest = bounds->levels[bounds->height][0]);) {
        size_t entry = 0;
        for (unsigned level = bounds->height; level--;) {
            entry <<= LANE_SHIFT;
            entry += bit_lowest(lanes_at_least(bounds->levels[level] + entry, largest));
        }
        hole = leaves_find(leaves, entry, ALL_HOLES, lane_value(largest), true);
        uint64_t others = hole.end ? ~bit_at(hole.start) : ALL_HOLES;
        set_exactly(bounds, entry, leaves_largest(leaves, entry, others));
    }
    bounds->held = hole;
}

typedef struct {
    const Bounds *bounds;
    const Leaf *leaves;
    Granule least;
    HoleVisitor *visit;
    void *context;
} Walk;

static void walk_leaf(const Walk *walk, size_t leaf)
{
    Hole held = walk->bounds->held;
    uint64_t among = held.end && leaf_index(held.start) == leaf ? ~bit_at(held.start) : ALL_HOLES;
    leaves_each(walk->leaves, leaf, among, walk->least, walk->visit, walk->context);
}

static void walk_node(const Walk *walk, unsigned level, size_t node)
{
    unsigned mask = lanes_at_least(walk->bounds->levels[level] + node, lane_of(walk->least));
    for (; mask; mask &= mask - 1) {
        size_t entry = node + bit_lowest(mask);
        if (level)
            walk_node(walk, level - 1, entry << LANE_SHIFT);
        else
            walk_leaf(walk, entry);
    }
}

void bounds_each(const Bounds *bounds, const Leaf *leaves, Granule least, HoleVisitor *visit,
                 void *context)
{
    walk_node(&(Walk){bounds, leaves, least, visit, context}, bounds->height, 0);
    if (hole_size(bounds->held) >= least)
        visit(context, bounds->held);
}
