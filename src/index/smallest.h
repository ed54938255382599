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
    /* The key of the large hole added last, or TREAP_NONE. It is often the next to be cut or
     * merged, so it enters the treap only when another large hole is added. */
    uint64_t newest;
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

/* The lowest hole of exactly `size` in a leaf, as a mask of one bit, or 0. */
INLINE uint64_t smallest_in_leaf(const Leaf *leaves, size_t leaf, Granule size)
{
    ASSERT(size && size < SMALL_SIZES);
    /* Bit i of `ends` says that something starts `size` granules after granule i. */
    uint64_t ends = leaves[leaf].starts >> size;
    Granule last = leaves[leaf].after - size - leaf_first(leaf);
    ends |= last < LEAF_GRANULES ? bit_at(last) : 0;
    /* A hole with such a bit has that size, unless something else starts in between. */
    uint64_t inside = bit_at(size) - 2;
    for (uint64_t rest = leaves[leaf].holes & ends; rest; rest &= rest - 1)
        if (!(leaves[leaf].starts >> bit_lowest(rest) & inside))
            return rest & -rest;
    return 0;
}

INLINE void smallest_add(Smallest *smallest, Hole hole)
{
    Granule size = hole_size(hole);
    if (size >= SMALL_SIZES) {
        if (smallest->newest != TREAP_NONE)
            treap_add(&smallest->large, smallest->newest);
        smallest->newest = smallest_key(size, hole.start);
        return;
    }
    size_t entry = leaf_index(hole.start);
    for (unsigned level = 0; level < smallest->height; level++, entry >>= SMALLEST_FAN_SHIFT)
        smallest->levels[level][entry >> SMALLEST_FAN_SHIFT][size] |= bit_at(entry);
    smallest->present |= bit_at(size);
}

/* The leaves must no longer show the hole. */
INLINE void smallest_remove(Smallest *smallest, const Leaf *leaves, Hole hole)
{
    Granule size = hole_size(hole);
    if (size >= SMALL_SIZES) {
        if (smallest_key(size, hole.start) == smallest->newest)
            smallest->newest = TREAP_NONE;
        else
            treap_remove(&smallest->large, smallest_key(size, hole.start));
        return;
    }
    /* The loop never stops early, since a mispredicted exit costs more than the levels do. */
    size_t entry = leaf_index(hole.start);
    uint64_t gone = !smallest_in_leaf(leaves, entry, size);
    for (unsigned level = 0; level < smallest->height; level++, entry >>= SMALLEST_FAN_SHIFT) {
        uint64_t *word = &smallest->levels[level][entry >> SMALLEST_FAN_SHIFT][size];
        *word &= ~(gone << entry % 64);
        gone = !*word;
    }
    smallest->present &= ~(gone << size);
}

INLINE Hole smallest_find(const Smallest *smallest, const Leaf *leaves, Granule count)
{
    uint64_t key, least = smallest_key(count, 0);
    if (count < SMALL_SIZES && smallest->present >> count) {
        Granule size = count + bit_lowest(smallest->present >> count);
        size_t entry = 0;
        for (unsigned level = smallest->height; level--;)
            entry = entry << SMALLEST_FAN_SHIFT | bit_lowest(smallest->levels[level][entry][size]);
        Granule start = leaf_first(entry) + bit_lowest(smallest_in_leaf(leaves, entry, size));
        return (Hole){start, start + size};
    }
    key = smallest->large.least >= least ? smallest->large.least
                                         : treap_ceiling(&smallest->large, least);
    if (smallest->newest >= least && smallest->newest < key)
        key = smallest->newest;
    return key == TREAP_NONE ? NO_HOLE : smallest_hole(key);
}

#endif
