/* States every invariant of the hole index. */
#include "src/index/holes.h"

/* What a walk over the blocks and holes counted, to compare with the other structures. */
typedef struct {
    size_t starts, large_holes;
    size_t small_entries; /* the bits that the lowest level of smallest.h should have set */
} Census;

static const char *check_in_tree(const Holes *holes, Hole hole)
{
    if (hole.start == holes->largest.start && hole.end == holes->largest.end)
        return NULL;
    if (holes->tree.levels[0][leaf_index(hole.start)] < lane_of(hole_size(hole)))
        return "a hole is larger than its leaf's bound";
    if (hole.start < holes->rover && holes->rover < hole.end)
        return "the rover lies inside a hole";
    if (holes->order != ORDER_LOWEST && holes->order != ORDER_HIGHEST)
        return NULL;
    Granule distance = holes->order == ORDER_HIGHEST ? highest_mirror(hole.start) : hole.start;
    for (Granule size = 1; size <= hints_within(hole_size(hole)); size++)
        if (hints_get(&holes->hints, size) > distance)
            return "a hint lies beyond a hole that fits";
    return NULL;
}

static const char *check_in_smallest(const Holes *holes, Hole hole, Census *census)
{
    const Smallest *smallest = &holes->smallest;
    Granule size = hole_size(hole);
    size_t leaf = leaf_index(hole.start);
    if (size >= SMALL_SIZES) {
        uint64_t key = smallest_key(size, hole.start);
        census->large_holes++;
        bool listed = key == smallest->newest_large || treap_ceiling(&smallest->large, key) == key;
        return listed ? NULL : "a large hole is missing from the treap";
    }
    Hole newest = smallest->newest_small;
    if (hole.start == newest.start && hole.end == newest.end)
        return NULL;
    uint64_t lowest =
        smallest_in_leaf(holes_leaves(holes), leaf, leaves_all_but(leaf, newest), size);
    census->small_entries += lowest == bit_at(hole.start);
    bool listed = bit_is_set(smallest->levels[0][leaf >> SMALLEST_FAN_SHIFT][size], leaf);
    return listed ? NULL : "a small hole is missing from its size's bitmap";
}

static const char *check_chain(const Holes *holes, Census *census)
{
    const Leaf *leaves = holes_leaves(holes);
    const char *fault = NULL;
    for (Granule start = 0, next; start < holes->end && !fault; start = next) {
        next = leaves_next(leaves, start);
        census->starts++;
        if (next <= start || next > holes->end)
            return "a block does not end inside the heap";
        if (!bit_is_set(leaves[leaf_index(next)].starts, next))
            return "a block ends where nothing starts";
        if (leaves_previous(leaves, next) != start)
            return "the links between two leaves disagree";
        if (!leaves_is_hole(leaves, start))
            continue;
        if (leaves_is_hole(leaves, next))
            return "two holes touch";
        fault = holes->order == ORDER_SMALLEST
                    ? check_in_smallest(holes, (Hole){start, next}, census)
                    : check_in_tree(holes, (Hole){start, next});
    }
    return fault;
}

static const char *check_leaves(const Holes *holes, const Census *census)
{
    const Leaf *leaves = holes_leaves(holes);
    size_t starts = 0;
    for (size_t leaf = 0; leaf <= leaf_index(holes->end); leaf++) {
        if (leaves[leaf].holes & ~leaves[leaf].starts)
            return "a hole is marked where nothing starts";
        starts += (size_t)__builtin_popcountll(leaves[leaf].starts);
    }
    if (leaves_is_hole(leaves, holes->end))
        return "the end of the heap is marked as a hole";
    return starts == census->starts + 1 ? NULL : "a start lies inside a block";
}

static const char *check_tree(const Holes *holes)
{
    const MaxTree *tree = &holes->tree;
    if (holes->largest.end && !holes_is_hole(holes, holes->largest))
        return "the candidate for the largest hole is no hole";
    size_t last = leaf_index(holes->end);
    for (unsigned level = 0; level < tree->height; level++, last >>= LANE_SHIFT)
        for (size_t entry = 0; entry <= last; entry++)
            if (tree->levels[level][entry] > tree->levels[level + 1][entry >> LANE_SHIFT])
                return "a bound is above its parent";
    return NULL;
}

static void count_hole(void *count, Hole hole)
{
    (void)hole;
    ++*(size_t *)count;
}

static const char *check_smallest(const Holes *holes, const Census *census)
{
    const Smallest *smallest = &holes->smallest;
    size_t large = 0, small = 0, last = leaf_index(holes->end) >> SMALLEST_FAN_SHIFT;
    if (smallest->newest_small.end && !holes_is_hole(holes, smallest->newest_small))
        return "the newest small hole is no hole";
    smallest_each(smallest, SMALL_SIZES, count_hole, &large);
    if (large != census->large_holes)
        return "the treap lists a hole that is gone";
    if (smallest->large.least != treap_ceiling(&smallest->large, TREAP_KEY_MIN))
        return "the treap's least key is out of date";
    for (unsigned level = 0; level < smallest->height; level++, last >>= SMALLEST_FAN_SHIFT)
        for (size_t node = 0; node <= last; node++)
            for (unsigned size = 0; size < SMALL_SIZES; size++) {
                uint64_t word = smallest->levels[level][node][size];
                bool marked =
                    level + 1 == smallest->height
                        ? bit_is_set(smallest->present, size)
                        : bit_is_set(smallest->levels[level + 1][node >> SMALLEST_FAN_SHIFT][size],
                                     node);
                if (marked != (word != 0))
                    return "a size's bitmap disagrees with its parent";
                small += level || !word ? 0 : (size_t)__builtin_popcountll(word);
            }
    return small == census->small_entries ? NULL : "a size's bitmap lists a hole that is gone";
}

const char *holes_check(const Holes *holes)
{
    if (!holes->end)
        return NULL;
    Census census = {0, 0, 0};
    const char *fault = check_chain(holes, &census);
    if (!fault)
        fault = check_leaves(holes, &census);
    if (!fault)
        fault = holes->order == ORDER_SMALLEST ? check_smallest(holes, &census) : check_tree(holes);
    return fault;
}
