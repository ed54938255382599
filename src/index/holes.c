#include "src/index/holes.h"

#include "src/os/os.h"

/* The first leaves take about a page, so that a program starts in very little address space. */
#define LEAVES_MIN ((size_t)128)

void holes_open(Holes *holes, Order order)
{
    /* An empty index has one empty leaf, so that a search need not test for that case. */
    static const Leaf no_leaf;
    *holes = (Holes){
        .tree = max_tree_empty(),
        .leaves.at = (Leaf *)&no_leaf,
        .order = order,
        .smallest = {.newest_large = TREAP_NONE, .large = TREAP_EMPTY},
    };
    /* Every search begins at granule 0. Under ORDER_HIGHEST, adding a hole moves the hints up. */
    hints_reset(&holes->hints, order == ORDER_HIGHEST ? highest_mirror(0) : 0);
}

void holes_close(Holes *holes)
{
    table_close(&holes->leaves);
    table_close(&holes->tree.table);
    table_close(&holes->smallest.table);
    table_close(&holes->smallest.large.nodes);
    retired_close(&holes->retired);
    holes_open(holes, holes->order);
}

static bool reserve_leaves(Holes *holes, size_t bytes)
{
    /* A thread that is still reading an old copy sees no block, and asks again under the lock. */
    return holes->shared ? table_move_shared(&holes->leaves, bytes, &holes->retired)
                         : table_reserve(&holes->leaves, bytes);
}

bool holes_reserve(Holes *holes, size_t end)
{
    if (end > GRANULES_MAX)
        return false;
    size_t count = LEAVES_MIN;
    while (count <= leaf_index((Granule)end))
        count *= 2;
    bool searchable = holes->order == ORDER_SMALLEST ? smallest_reserve(&holes->smallest, count)
                                                     : max_tree_reserve(&holes->tree, count);
    if (!searchable || !reserve_leaves(holes, count * sizeof(Leaf)))
        return false;
    if (!holes->end)
        holes_leaves(holes)->starts = bit_at(0);
    return true;
}

void holes_extend_used(Holes *holes, Granule end)
{
    ASSERT(end > holes->end && (leaf_index(end) + 1) * sizeof(Leaf) <= holes->leaves.bytes);
    leaves_flip_start(holes_leaves(holes), end);
    leaves_link(holes_leaves(holes), holes->end, end);
    holes->end = end;
}

Hole holes_extend(Holes *holes, Granule end)
{
    Granule start = holes->end;
    holes_extend_used(holes, end);
    return holes_merge(holes, holes->order, (Hole){start, end});
}

void holes_truncate(Holes *holes, Granule end)
{
    holes_separate(holes, holes->order, holes_top(holes), end, holes->end - end);
    leaves_flip_start(holes_leaves(holes), holes->end);
    holes->end = end;
}

Hole holes_top(const Holes *holes)
{
    if (!holes->end)
        return NO_HOLE;
    Granule last = leaves_previous(holes_leaves(holes), holes->end);
    return leaves_is_hole(holes_leaves(holes), last) ? (Hole){last, holes->end} : NO_HOLE;
}

Hole holes_nearest(Holes *holes, Granule granule, End toward, Granule count)
{
    granule = granule < holes->end ? granule : holes->end;
    const Leaf *leaves = holes_leaves(holes);
    bool up = toward == END_HIGH;
    size_t leaf = leaf_index(granule), last = up ? leaf_index(holes->end) : 0;
    Hole hole = leaves_find(leaves, leaf, up ? -bit_at(granule) : bit_at(granule) - 1, count, up);
    if (hole.end || leaf == last)
        return hole;
    if (holes->order != ORDER_LARGEST && holes->order != ORDER_SMALLEST)
        return max_tree_search_past(&holes->tree, leaves, leaf, count, up);
    while (!hole.end && leaf != last)
        hole = leaves_find(leaves, up ? ++leaf : --leaf, ALL_HOLES, count, up);
    return hole;
}

bool holes_cover(const Holes *holes, Granule granule)
{
    if (granule >= holes->end)
        return false;
    const Leaf *leaf = &holes_leaves(holes)[leaf_index(granule)];
    uint64_t starts = leaf->starts & (2 * bit_at(granule) - 1);
    while (!starts)
        starts = (--leaf)->starts;
    return bit_is_set(leaf->holes, bit_highest(starts));
}

void holes_each(const Holes *holes, Granule least, HoleVisitor *visit, void *context)
{
    const Leaf *leaves = holes_leaves(holes);
    ASSERT(least >= 1);
    if (!holes->end)
        return;
    if (holes->order != ORDER_SMALLEST) {
        max_tree_each(&holes->tree, leaves, least, holes->largest, visit, context);
        if (hole_size(holes->largest) >= least)
            visit(context, holes->largest);
    } else if (least >= SMALL_SIZES) {
        smallest_each(&holes->smallest, least, visit, context);
    } else {
        for (size_t leaf = 0; leaf <= leaf_index(holes->end); leaf++)
            leaves_each(leaves, leaf, ALL_HOLES, least, visit, context);
    }
}

void holes_discard(Holes *holes, Hole hole)
{
    size_t first = leaf_index(hole.start) + 1, end = leaf_index(hole.end);
    if (first < end)
        os_discard(holes_leaves(holes) + first, (end - first) * sizeof(Leaf));
}

READS_RACILY size_t holes_index_bytes(const Holes *holes)
{
    size_t leaves = holes->end ? leaf_index(holes->end) + 1 : 0;
    if (holes->order != ORDER_SMALLEST)
        return leaves * (sizeof(Leaf) + sizeof(Lane));
    return leaves * (sizeof(Leaf) + (sizeof(SmallestNode) >> SMALLEST_FAN_SHIFT)) +
           holes->smallest.large.made * sizeof(TreapNode);
}
