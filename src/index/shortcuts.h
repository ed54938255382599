/*
 * Cuts and merges that lie within one leaf, which most do. Each has the effect of its general form
 * in holes.h, in fewer instructions, or returns false with nothing changed.
 *
 * Each also demands that another block lies in the leaf. A leaf is smaller than a page, so the
 * caller knows that the page was in use and stays so.
 */
#ifndef FITALLOC_INDEX_SHORTCUTS_H
#define FITALLOC_INDEX_SHORTCUTS_H

#include "src/index/holes.h"

/* `first` and `end` are the bits of the block's first granule, and of the one after its last. */
INLINE bool shortcut_mark(Holes *holes, Leaf *leaf, uint64_t first, uint64_t end, size_t count)
{
    uint64_t rest = end & ~leaf->starts;
    STORE(leaf->starts, leaf->starts | end);
    STORE(leaf->holes, leaf->holes ^ first ^ rest);
    holes->count -= !rest;
    holes->carved += (Granule)count;
    return rest;
}

/* holes_cut at the low end. */
INLINE bool shortcut_cut(Holes *holes, Order order, Hole hole, size_t count)
{
    size_t within = hole.start % LEAF_GRANULES;
    if (UNLIKELY(!within || within + count >= LEAF_GRANULES))
        return false;
    ASSERT(holes_is_hole(holes, hole) && count <= hole_size(hole));
    Leaf *leaf = &holes_leaves(holes)[leaf_index(hole.start)];
    bool has_rest = shortcut_mark(holes, leaf, bit_at(within), bit_at(within + count), count);
    order_remove(holes, order, hole);
    /* Under these two, what is left in the same leaf changes nothing. */
    if (has_rest && order != ORDER_LOWEST && order != ORDER_NEXT)
        order_add_rest(holes, order, (Hole){hole.start + (Granule)count, hole.end}, hole);
    return true;
}

/* holes_find_lowest and then that cut, if the hole is in the hint's leaf. Stores the start. */
INLINE bool shortcut_take_lowest(Holes *holes, size_t count, Granule *start)
{
    if (UNLIKELY(count > HINTED_SIZES))
        return false;
    ASSERT(order_can_find(holes, ORDER_LOWEST, (Granule)count));
    Granule from = hints_get(&holes->hints, (Granule)count);
    Leaf *leaf = &holes_leaves(holes)[leaf_index(from)];
    for (uint64_t rest = leaf->holes & -bit_at(from); rest; rest &= rest - 1) {
        /* A hole is large enough if nothing starts between these two bits. */
        uint64_t first = rest & -rest, end = first << count;
        if (leaf->starts & (end - 2 * first))
            continue;
        if (UNLIKELY(!end || first == 1))
            break;
        *start = leaf_first(leaf_index(from)) + bit_lowest(first);
        shortcut_mark(holes, leaf, first, end, count);
        hints_advance(&holes->hints, (Granule)count, *start);
        return true;
    }
    return false;
}

/* Whether the last of some starts is a hole. Of two words that share no bit, the larger has it. */
INLINE bool shortcut_last_is_hole(uint64_t starts, uint64_t holes)
{
    return (starts & holes) > (starts & ~holes);
}

/* holes_free, for any granule of the heap: it fails unless a block starts there. */
INLINE bool shortcut_free(Holes *holes, Order order, Granule start)
{
    Leaf *leaves = holes_leaves(holes), *leaf = &leaves[leaf_index(start)];
    uint64_t starts = leaf->starts, free = leaf->holes, own = bit_at(start);
    uint64_t blocks = starts ^ free, later = starts & -(2 * own), earlier = starts & (own - 1);
    if (UNLIKELY(!(blocks & own) || blocks == own || !later))
        return false;
    Granule base = leaf_first(leaf_index(start)), above = base + bit_lowest(later);
    Hole hole = {start, above};
    holes->carved -= above - start;

    uint64_t upper = later & -later & free;
    if (upper) {
        later ^= upper;
        hole.end = later ? base + bit_lowest(later) : leaf->after;
        holes->count--;
    }
    const Leaf *lower = &leaves[leaf->before];
    if (shortcut_last_is_hole(earlier, free)) {
        hole.start = base + bit_highest(earlier);
        starts ^= own;
    } else if (!earlier && start && shortcut_last_is_hole(lower->starts, lower->holes)) {
        hole.start = leaf_first(leaf->before) + bit_highest(lower->starts);
        STORE(leaves[leaf->before].after, hole.end);
        starts ^= own;
    } else {
        holes->count++;
        free ^= own;
    }
    STORE(leaf->starts, starts ^ upper);
    STORE(leaf->holes, free ^ upper);
    if (upper)
        order_remove(holes, order, (Hole){above, hole.end});
    if (hole.start != start)
        order_remove(holes, order, (Hole){hole.start, start});
    order_add(holes, order, hole);
    return true;
}

#endif
