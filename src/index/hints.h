/*
 * Where the search for each small size begins, so that it need not start from the root.
 *
 * A hint is a distance from the end of the heap that the search starts at, and promises that no
 * hole of its size or more starts any nearer. Most searches end in the leaf that it points to.
 */
#ifndef FITALLOC_INDEX_HINTS_H
#define FITALLOC_INDEX_HINTS_H

#include "src/index/lanes.h"
#include "src/index/leaves.h"

/* Each size up to this many granules has a hint. A search for more starts from the root. */
#define HINTED_SIZES LANE_COUNT

typedef struct {
    _Alignas(CACHE_LINE) Lane distances[HINTED_SIZES]; /* that for size n is at n - 1 */
} Hints;

INLINE void hints_reset(Hints *hints, Granule distance)
{
    for (unsigned i = 0; i < HINTED_SIZES; i++)
        hints->distances[i] = lane_of(distance);
}

/* How many of the hinted sizes fit in a hole of this size. */
INLINE unsigned hints_within(Granule size)
{
    return size < HINTED_SIZES ? size : HINTED_SIZES;
}

INLINE Granule hints_get(const Hints *hints, Granule count)
{
    ASSERT(count <= HINTED_SIZES);
    return lane_value(hints->distances[count - 1]);
}

/* A search for `count` granules found its nearest hole here, so the next one can start here. */
INLINE void hints_advance(Hints *hints, Granule count, Granule distance)
{
    hints->distances[count - 1] = lane_of(distance);
}

/*
 * Like hints_advance, and for the larger sizes too, which cannot fit where this one does not. It
 * is worth its cost after a search of the tree, which each of those sizes would have repeated.
 */
INLINE void hints_advance_all(Hints *hints, Granule count, Granule distance)
{
    lanes_lift(hints->distances, count - 1, lane_of(distance));
}

/* A new hole pulls back the hint of every size that fits in it. */
INLINE void hints_add(Hints *hints, Granule size, Granule distance)
{
    lanes_cap(hints->distances, hints_within(size), lane_of(distance));
}

#endif
