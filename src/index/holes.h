/*
 * The hole index: which granules are free, and every cut and merge.
 *
 * It deals in granule numbers only. It never touches the memory that they stand for, so their
 * size is the caller's affair. An index keeps one order for life; the calls take it as an
 * argument so that a caller that knows it pays for no other.
 */
#ifndef FITALLOC_HOLES_H
#define FITALLOC_HOLES_H

#include "src/index/max_tree.h"
#include "src/index/smallest.h"

#define GRANULES_MAX (LANE_VALUE_MAX - LEAF_GRANULES)

/* Which of the holes_find calls the index can answer. */
typedef enum { ORDER_LOWEST, ORDER_HIGHEST, ORDER_LARGEST, ORDER_SMALLEST } Order;

/* The end of a hole that a block is cut from. */
typedef enum { END_LOW, END_HIGH } End;

typedef struct {
    Bounds bounds;
    Table leaves;
    Granule end;
    Order order;
    Sizes sizes;
    Retired retired;
    bool shared; /* threads read the leaves without the lock */
} Holes;

/* An index of no granules, which takes no memory yet. */
void holes_open(Holes *holes, Order order);
void holes_close(Holes *holes);

/* Makes room to extend up to `end`. False when memory ends or `end` is past GRANULES_MAX. */
bool holes_reserve(Holes *holes, size_t end);
/* Adds the reserved granules up to `end` as one block, such as a gap that is never freed. */
void holes_extend_used(Holes *holes, Granule end);
/* Adds them as free space, and returns the hole that they are now part of. */
Hole holes_extend(Holes *holes, Granule end);
/* Drops the granules from `end` on, all of which lie in the top hole. */
void holes_truncate(Holes *holes, Granule end);

/* The hole that reaches the end of the heap, if there is one. */
Hole holes_top(const Holes *holes);
/*
 * The nearest hole of `count` or more that starts below a granule, or at or above it.
 * An index that is ordered by size scans its leaves for it.
 */
Hole holes_nearest(Holes *holes, Granule granule, End toward, Granule count);
/* Whether any granule, not only a start, lies in a hole. It scans, so it is for messages. */
bool holes_cover(const Holes *holes, Granule granule);
/* Visits the holes of `least` granules or more, in no set order. */
void holes_each(const Holes *holes, Granule least, HoleVisitor *visit, void *context);
/* Gives back the index's own memory for the inside of a hole. */
void holes_discard(Holes *holes, Hole hole);
size_t holes_index_bytes(const Holes *holes);
/* NULL if every invariant holds, or the first that does not. */
const char *holes_check(const Holes *holes);

INLINE Leaf *holes_leaves(const Holes *holes)
{
    return holes->leaves.at;
}

INLINE bool holes_is_block(const Holes *holes, size_t granule)
{
    return granule < holes->end && leaves_is_block(holes_leaves(holes), (Granule)granule);
}

INLINE Granule holes_block_size(const Holes *holes, Granule start)
{
    return leaves_next(holes_leaves(holes), start) - start;
}

/* In each search `count` is at least 1 and at most GRANULES_MAX. */
INLINE Hole holes_find_lowest(Holes *holes, Granule count)
{
    return bounds_find(&holes->bounds, holes_leaves(holes), count, true);
}

INLINE Hole holes_find_highest(Holes *holes, Granule count)
{
    return bounds_find(&holes->bounds, holes_leaves(holes), count, false);
}

INLINE Hole holes_find_largest(Holes *holes, Granule count)
{
    return bounds_find_largest(&holes->bounds, holes_leaves(holes), count);
}

INLINE Hole holes_find_smallest(Holes *holes, Granule count)
{
    return sizes_find(&holes->sizes, holes_leaves(holes), count);
}

INLINE void order_add(Holes *holes, Order order, Hole hole)
{
    if (order == ORDER_SMALLEST)
        sizes_add(&holes->sizes, hole);
    else if (order == ORDER_LARGEST)
        bounds_add_held(&holes->bounds, hole);
    else
        bounds_add(&holes->bounds, hole, order == ORDER_LOWEST);
}

/* The leaves must no longer show the hole. The other orders just let their bounds go stale. */
INLINE void order_remove(Holes *holes, Order order, Hole hole)
{
    if (order == ORDER_SMALLEST)
        sizes_remove(&holes->sizes, holes_leaves(holes), hole);
    else if (order == ORDER_LARGEST)
        bounds_remove_held(&holes->bounds, hole);
}

/* Adds what a cut left of `whole`. Its bounds and hints mostly cover the rest already. */
INLINE void order_add_rest(Holes *holes, Order order, Hole rest, Hole whole)
{
    if (order == ORDER_LOWEST) {
        if (leaf_index(rest.start) != leaf_index(whole.start))
            bounds_raise(&holes->bounds, rest);
    } else if (order != ORDER_HIGHEST || rest.start != whole.start) {
        order_add(holes, order, rest);
    }
}

/* Makes a block of the `count` granules at `start`, anywhere inside a hole. */
INLINE void holes_carve(Holes *holes, Order order, Hole hole, Granule start, Granule count)
{
    Leaf *leaves = holes_leaves(holes);
    Granule end = start + count;
    if (start == hole.start) {
        leaves_flip_hole(leaves, start);
    } else {
        leaves_flip_start(leaves, start);
        leaves_link(leaves, hole.start, start);
        leaves_link(leaves, start, end);
    }
    if (end != hole.end) {
        leaves_flip_start(leaves, end);
        leaves_flip_hole(leaves, end);
        leaves_link(leaves, start, end);
        leaves_link(leaves, end, hole.end);
    }
    order_remove(holes, order, hole);
    if (start != hole.start)
        order_add_rest(holes, order, (Hole){hole.start, start}, hole);
    if (end != hole.end)
        order_add_rest(holes, order, (Hole){end, hole.end}, hole);
}

/* Where a block of `count` starts when it is cut from one end of a run, in any unit. */
INLINE size_t cut_start(size_t run_start, size_t run_end, size_t count, End end)
{
    return end == END_LOW ? run_start : run_end - count;
}

/* Makes a block of `count` granules at one end of a hole, and returns its start. */
INLINE Granule holes_cut(Holes *holes, Order order, Hole hole, Granule count, End end)
{
    Granule start = (Granule)cut_start(hole.start, hole.end, count, end);
    holes_carve(holes, order, hole, start, count);
    return start;
}

/* Frees a block, merges it with its neighbours, and returns the hole that it is now part of. */
INLINE Hole holes_free(Holes *holes, Order order, Granule start)
{
    Leaf *leaves = holes_leaves(holes);
    Granule below = leaves_previous(leaves, start), above = leaves_next(leaves, start);
    bool merge_below = leaves_is_hole(leaves, below), merge_above = leaves_is_hole(leaves, above);
    Hole hole = {start, above};
    if (merge_above) {
        hole.end = leaves_next(leaves, above);
        leaves_flip_start(leaves, above);
        leaves_flip_hole(leaves, above);
    }
    if (merge_below) {
        hole.start = below;
        leaves_flip_start(leaves, start);
    } else {
        leaves_flip_hole(leaves, start);
    }
    leaves_link(leaves, hole.start, hole.end);
    if (merge_above)
        order_remove(holes, order, (Hole){above, hole.end});
    if (merge_below)
        order_remove(holes, order, (Hole){below, start});
    order_add(holes, order, hole);
    return hole;
}

/* The hole right after a block, if there is one. */
INLINE Hole holes_after(const Holes *holes, Granule start)
{
    const Leaf *leaves = holes_leaves(holes);
    Granule above = leaves_next(leaves, start);
    return leaves_is_hole(leaves, above) ? leaves_hole_at(leaves, above) : NO_HOLE;
}

/* Lengthens a block by `count` granules of the hole after it. */
INLINE void holes_lengthen(Holes *holes, Order order, Granule start, Hole after, Granule count)
{
    holes_carve(holes, order, after, after.start, count);
    leaves_flip_start(holes_leaves(holes), after.start);
    leaves_link(holes_leaves(holes), start, after.start + count);
}

/* Shortens a block to `count` granules, and returns the hole that its tail is now part of. */
INLINE Hole holes_shorten(Holes *holes, Order order, Granule start, Granule count)
{
    Leaf *leaves = holes_leaves(holes);
    Granule tail = start + count, end = leaves_next(leaves, start);
    leaves_flip_start(leaves, tail);
    leaves_link(leaves, start, tail);
    leaves_link(leaves, tail, end);
    return holes_free(holes, order, tail);
}

#endif
