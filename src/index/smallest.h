/*
 * Finds the smallest hole that is large enough, and the lowest of equals: best fit.
 *
 * A hole is small if it has fewer granules than a leaf. Each small size has a 64-way tree of bits
 * that leads to the leaves with a hole of exactly that size, so a search is one bit scan a level:
 *
 *     present               bit s: some hole has size s
 *     levels[1][0][s]       bit n: levels[0][n][s] is not zero
 *     levels[0][n][s]       bit i: a hole of size s starts in leaf 64 n + i
 *
 * Large holes, of which at most one starts in a leaf, are keys in a treap, ordered by size and
 * then by address. Searching it takes logarithmic time.
 *
 * The newest small hole and the newest large one are kept outside all this, until another of their
 * kind is added. They are often the next to be cut or merged, and then cost almost nothing.
 */
#ifndef FITALLOC_INDEX_SMALLEST_H
#define FITALLOC_INDEX_SMALLEST_H

#include "src/index/leaves.h"
#include "src/index/treap.h"

#define SMALL_SIZES LEAF_GRANULES
#define SMALLEST_FAN_SHIFT 6
#define SMALLEST_HEIGHT_MAX 5

/* One word of bits for each small size. */
typedef uint64_t SmallestNode[SMALL_SIZES];

typedef struct {
    uint64_t present;
    Hole newest_small;     /* or NO_HOLE */
    uint64_t newest_large; /* a key, or TREAP_NONE */
    SmallestNode *levels[SMALLEST_HEIGHT_MAX];
    unsigned height;
    size_t leaf_count;
    Table table;
    Treap large;
} Smallest;

/* `leaf_count` is a power of two. False when memory ends. */
bool smallest_reserve(Smallest *smallest, size_t leaf_count);
/* Visits the holes of `least` granules or more, which must be a large size. */
void smallest_each(const Smallest *smallest, Granule least, HoleVisitor *visit, void *context);

INLINE uint64_t smallest_key(Granule size, Granule start)
{
    return (uint64_t)size << 32 | start;
}

INLINE Hole smallest_hole(uint64_t key)
{
    return (Hole){(Granule)key, (Granule)key + (Granule)(key >> 32)};
}

/* Of the holes of a leaf that `among` selects, the bit of the lowest of exactly `size`, or 0. */
INLINE uint64_t smallest_in_leaf(const Leaf *leaves, size_t leaf, uint64_t among, Granule size)
{
    ASSERT(size && size < SMALL_SIZES);
    /* Bit i of `ends` says that something starts `size` granules after granule i. */
    uint64_t ends = leaves[leaf].starts >> size;
    Granule last = leaves[leaf].after - size - leaf_first(leaf);
    ends |= last < LEAF_GRANULES ? bit_at(last) : 0;
    /* A hole with such a bit has that size, unless something else starts in between. */
    uint64_t inside = bit_at(size) - 2;
    for (uint64_t rest = leaves[leaf].holes & among & ends; rest; rest &= rest - 1)
        if (!(leaves[leaf].starts >> bit_lowest(rest) & inside))
            return rest & -rest;
    return 0;
}

INLINE void smallest_add_small(Smallest *smallest, Hole hole)
{
    Hole older = smallest->newest_small;
    smallest->newest_small = hole;
    if (!older.end)
        return;
    Granule size = hole_size(older);
    size_t entry = leaf_index(older.start);
    for (unsigned level = 0; level < smallest->height; level++, entry >>= SMALLEST_FAN_SHIFT)
        smallest->levels[level][entry >> SMALLEST_FAN_SHIFT][size] |= bit_at(entry);
    smallest->present |= bit_at(size);
}

INLINE void smallest_add(Smallest *smallest, Hole hole)
{
    if (hole_size(hole) < SMALL_SIZES) {
        smallest_add_small(smallest, hole);
        return;
    }
    if (smallest->newest_large != TREAP_NONE)
        treap_add(&smallest->large, smallest->newest_large);
    smallest->newest_large = smallest_key(hole_size(hole), hole.start);
}

INLINE void smallest_remove_small(Smallest *smallest, const Leaf *leaves, Hole hole)
{
    Hole newest = smallest->newest_small;
    if (hole.end == newest.end) {
        smallest->newest_small = NO_HOLE;
        return;
    }
    Granule size = hole_size(hole);
    size_t entry = leaf_index(hole.start);
    uint64_t gone = !smallest_in_leaf(leaves, entry, leaves_all_but(entry, newest), size);
    /* The loop never stops early, since a mispredicted exit costs more than the levels do. */
    for (unsigned level = 0; level < smallest->height; level++, entry >>= SMALLEST_FAN_SHIFT) {
        uint64_t *word = &smallest->levels[level][entry >> SMALLEST_FAN_SHIFT][size];
        *word &= ~(gone << entry % 64);
        gone = !*word;
    }
    smallest->present &= ~(gone << size);
}

/* The leaves must no longer show the hole. */
INLINE void smallest_remove(Smallest *smallest, const Leaf *leaves, Hole hole)
{
    uint64_t key = smallest_key(hole_size(hole), hole.start);
    if (hole_size(hole) < SMALL_SIZES)
        smallest_remove_small(smallest, leaves, hole);
    else if (key == smallest->newest_large)
        smallest->newest_large = TREAP_NONE;
    else
        treap_remove(&smallest->large, key);
}

/* The start of the lowest hole of a size that is present. */
INLINE Granule smallest_descend(const Smallest *smallest, const Leaf *leaves, Granule size)
{
    size_t entry = 0;
    for (unsigned level = smallest->height; level--;)
        entry = entry << SMALLEST_FAN_SHIFT | bit_lowest(smallest->levels[level][entry][size]);
    return leaf_first(entry) + bit_lowest(smallest_in_leaf(leaves, entry, ALL_HOLES, size));
}

INLINE Hole smallest_find_large(const Smallest *smallest, Granule count)
{
    uint64_t least = smallest_key(count, 0), key = smallest->large.least;
    if (key < least)
        key = treap_ceiling(&smallest->large, least);
    if (smallest->newest_large >= least && smallest->newest_large < key)
        key = smallest->newest_large;
    return key == TREAP_NONE ? NO_HOLE : smallest_hole(key);
}

INLINE Hole smallest_find(const Smallest *smallest, const Leaf *leaves, Granule count)
{
    enum { NO_FIT = SMALL_SIZES - 1 };
    if (count < SMALL_SIZES) {
        /* The granules that each choice would leave over. If the newest is too small, its figure
         * wraps round to a huge one. */
        Hole newest = smallest->newest_small;
        Granule excess = bit_lowest(smallest->present >> count | bit_at(NO_FIT));
        Granule newest_excess = hole_size(newest) - count;
        if (newest_excess < excess)
            return newest;
        if (excess != NO_FIT) {
            Granule start = smallest_descend(smallest, leaves, count + excess);
            start = newest_excess == excess && newest.start < start ? newest.start : start;
            return (Hole){start, start + count + excess};
        }
    }
    return smallest_find_large(smallest, count);
}

#endif
