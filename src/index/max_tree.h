/*
 * Finds the lowest, the highest or the largest hole, through a 16-way tree over the leaves.
 *
 * Each entry is an upper bound: at least every entry and every hole below it. Cutting a hole
 * leaves its bounds too high, and the search that trips on them brings them down.
 */
#ifndef FITALLOC_BOUNDS_H
#define FITALLOC_BOUNDS_H

#include "src/index/lanes.h"
#include "src/index/leaves.h"
#include "src/os/table.h"

#define BOUNDS_HEIGHT_MAX 7

typedef struct {
    /*
     * hints[n - 1] is where a search for n granules begins: no such hole starts before it.
     * Searches from the top count positions from the top. Most searches end in that leaf.
     */
    _Alignas(CACHE_LINE) Lane hints[LANE_COUNT];
    /* levels[0] has an entry per leaf, levels[height] the root, and above it lies a stop. */
    Lane *levels[BOUNDS_HEIGHT_MAX + 2];
    unsigned height;
    /* For largest-first only: one hole kept out of the tree, so that cutting it again is free. */
    Hole held;
    size_t leaf_count;
    Table table;
} Bounds;

/* `leaf_count` is a power of two. */
bool bounds_reserve(Bounds *bounds, size_t leaf_count);

/* The lowest or highest hole of `count` or more beyond a leaf that has none. */
Hole bounds_search_up(Bounds *bounds, const Leaf *leaves, size_t leaf, Granule count);
Hole bounds_search_down(Bounds *bounds, const Leaf *leaves, size_t leaf, Granule count);
/* The nearest hole of `count` or more above or below a leaf, which may have holes of its own. */
Hole bounds_beyond(Bounds *bounds, const Leaf *leaves, size_t leaf, Granule count, bool up);
/* Makes the largest hole, the lowest of equals, the held one. */
void bounds_hold_largest(Bounds *bounds, const Leaf *leaves);

void bounds_each(const Bounds *bounds, const Leaf *leaves, Granule least, HoleVisitor *visit,
                 void *context);

INLINE void bounds_raise(Bounds *bounds, Hole hole)
{
    Lane size = lane_of(hole_size(hole));
    size_t entry = leaf_index(hole.start);
    for (Lane **level = bounds->levels; (*level)[entry] < size; level++, entry >>= LANE_SHIFT)
        (*level)[entry] = size;
}

INLINE Granule bounds_position(Granule granule, bool lowest)
{
    return lowest ? granule : LANE_VALUE_MAX - granule;
}

INLINE unsigned bounds_hint_count(Granule size)
{
    return size < LANE_COUNT ? size : LANE_COUNT;
}

INLINE void bounds_add(Bounds *bounds, Hole hole, bool lowest)
{
    lanes_cap(bounds->hints, bounds_hint_count(hole_size(hole)),
              lane_of(bounds_position(hole.start, lowest)));
    bounds_raise(bounds, hole);
}

/* The lowest or highest hole of `count` or more that starts in the hint's leaf, if any. */
INLINE Hole bounds_find_near(const Bounds *bounds, const Leaf *leaves, Granule count, bool lowest,
                             size_t *leaf)
{
    Granule from = bounds_position(lane_value(bounds->hints[bounds_hint_count(count) - 1]), lowest);
    uint64_t among = lowest ? -bit_at(from) : 2 * bit_at(from) - 1;
    *leaf = leaf_index(from);
    return leaves_find(leaves, *leaf, among, count, lowest);
}

INLINE Hole bounds_find(Bounds *bounds, const Leaf *leaves, Granule count, bool lowest)
{
    size_t leaf;
    Hole hole = bounds_find_near(bounds, leaves, count, lowest, &leaf);
    if (!hole.end) {
        hole = (lowest ? bounds_search_up : bounds_search_down)(bounds, leaves, leaf, count);
        if (UNLIKELY(!hole.end))
            return NO_HOLE;
    }
    if (count <= LANE_COUNT)
        bounds->hints[count - 1] = lane_of(bounds_position(hole.start, lowest));
    return hole;
}

INLINE void bounds_add_held(Bounds *bounds, Hole hole)
{
    if (hole_size(hole) > hole_size(bounds->held)) {
        Hole smaller = bounds->held;
        bounds->held = hole;
        hole = smaller;
    }
    if (hole.end)
        bounds_raise(bounds, hole);
}

INLINE void bounds_remove_held(Bounds *bounds, Hole hole)
{
    if (hole.end == bounds->held.end)
        bounds->held = NO_HOLE;
}

INLINE Hole bounds_find_largest(Bounds *bounds, const Leaf *leaves, Granule count)
{
    if (lane_of(hole_size(bounds->held)) <= bounds->levels[bounds->height][0])
        bounds_hold_largest(bounds, leaves);
    return hole_size(bounds->held) >= count ? bounds->held : NO_HOLE;
}

#endif
