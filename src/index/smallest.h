/*
 * Finds the smallest hole that is large enough, the lowest of equals.
 *
 * Each size below a leaf's has a 64-way bitmap tree of the leaves that hold such a hole.
 * Larger holes, at most one to a leaf, are keys in a treap.
 */
#ifndef FITALLOC_SIZES_H
#define FITALLOC_SIZES_H

#include "src/index/leaves.h"
#include "src/index/treap.h"

#define SMALL_SIZES LEAF_GRANULES
#define SIZES_FAN_SHIFT 6
#define SIZES_HEIGHT_MAX 5

typedef uint64_t SizesNode[SMALL_SIZES];

typedef struct {
    uint64_t present; /* the small sizes that some hole has */
    uint64_t held;    /* the newest large hole waits outside the treap: it is often cut next */
    SizesNode *levels[SIZES_HEIGHT_MAX];
    unsigned height;
    size_t leaf_count;
    Table table;
    Treap large;
} Sizes;

/* `leaf_count` is a power of two. */
bool sizes_reserve(Sizes *sizes, size_t leaf_count);
/* Visits large holes only. */
void sizes_each(const Sizes *sizes, Granule least, HoleVisitor *visit, void *context);

INLINE uint64_t sizes_key(Granule size, Granule start)
{
    return (uint64_t)size << 32 | start;
}

INLINE Hole sizes_hole(uint64_t key)
{
    return (Hole){(Granule)key, (Granule)key + (Granule)(key >> 32)};
}

/* The lowest hole of exactly `size` in a leaf, as a mask of one bit, or 0. */
INLINE uint64_t sizes_in_leaf(const Leaf *leaves, size_t leaf, Granule size)
{
    /* Where blocks end, as seen from `size` granules earlier. */
    uint64_t ends = leaves[leaf].starts >> size;
    Granule last = leaves[leaf].after - size - leaf_first(leaf);
    ends |= last < LEAF_GRANULES ? bit_at(last) : 0;
    uint64_t inside = bit_at(size) - 2;
    for (uint64_t rest = leaves[leaf].holes & ends; rest; rest &= rest - 1)
        if (!(leaves[leaf].starts >> bit_lowest(rest) & inside))
            return rest & -rest;
    return 0;
}

INLINE void sizes_add(Sizes *sizes, Hole hole)
{
    Granule size = hole_size(hole);
    if (size >= SMALL_SIZES) {
        if (sizes->held != TREAP_NONE)
            treap_add(&sizes->large, sizes->held);
        sizes->held = sizes_key(size, hole.start);
        return;
    }
    size_t entry = leaf_index(hole.start);
    for (unsigned level = 0; level < sizes->height; level++, entry >>= SIZES_FAN_SHIFT)
        sizes->levels[level][entry >> SIZES_FAN_SHIFT][size] |= bit_at(entry);
    sizes->present |= bit_at(size);
}

/* The leaves must no longer show the hole. */
INLINE void sizes_remove(Sizes *sizes, const Leaf *leaves, Hole hole)
{
    Granule size = hole_size(hole);
    if (size >= SMALL_SIZES) {
        if (sizes_key(size, hole.start) == sizes->held)
            sizes->held = TREAP_NONE;
        else
            treap_remove(&sizes->large, sizes_key(size, hole.start));
        return;
    }
    /* Every level is visited: where an early exit would fall is too hard to predict. */
    size_t entry = leaf_index(hole.start);
    uint64_t gone = !sizes_in_leaf(leaves, entry, size);
    for (unsigned level = 0; level < sizes->height; level++, entry >>= SIZES_FAN_SHIFT) {
        uint64_t *word = &sizes->levels[level][entry >> SIZES_FAN_SHIFT][size];
        *word &= ~(gone << entry % 64);
        gone = !*word;
    }
    sizes->present &= ~(gone << size);
}

INLINE Hole sizes_find(const Sizes *sizes, const Leaf *leaves, Granule count)
{
    uint64_t key, least = sizes_key(count, 0);
    if (count < SMALL_SIZES && sizes->present >> count) {
        Granule size = count + bit_lowest(sizes->present >> count);
        size_t entry = 0;
        for (unsigned level = sizes->height; level--;)
            entry = entry << SIZES_FAN_SHIFT | bit_lowest(sizes->levels[level][entry][size]);
        Granule start = leaf_first(entry) + bit_lowest(sizes_in_leaf(leaves, entry, size));
        return (Hole){start, start + size};
    }
    key = sizes->large.least >= least ? sizes->large.least : treap_ceiling(&sizes->large, least);
    if (sizes->held >= least && sizes->held < key)
        key = sizes->held;
    return key == TREAP_NONE ? NO_HOLE : sizes_hole(key);
}

#endif
