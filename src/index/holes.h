/*
 * The hole index: which granules are free, and every cut and merge.
 *
 *     granule    0               8               16              24
 *     memory     [block ][ hole ][block ][    block     ][   hole   ]^ the end of the heap
 *
 *     starts     1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 0 0 0 0 1 0 0 0 0 0 1
 *     holes      0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0
 *                \____ leaf ___/ \____ leaf ___/ \____ leaf ___/        (really 64 granules each)
 *                       |               |               |
 *     a search          +---------------+---------------+               which leaf has a fit?
 *
 * The leaves (leaves.h) give the size and the neighbours of any block in constant time, which is
 * all that cutting and merging need. Above them the index keeps what one search needs:
 *
 *     order            search       keeps
 *     ORDER_LOWEST     lowest.h     a tree of upper bounds (max_tree.h) and hints (hints.h)
 *     ORDER_HIGHEST    highest.h    the same
 *     ORDER_NEXT       next.h       the same tree, and a rover
 *     ORDER_LARGEST    largest.h    the same tree, and one hole outside it
 *     ORDER_SMALLEST   smallest.h   a tree of bits for each small size, and treaps (treap.h)
 *
 * An index keeps its order for life. The inline calls take the order as an argument all the same,
 * so that a caller which passes a constant gets code for that order alone.
 *
 * The index deals in granule numbers and never touches the memory that they stand for, so the
 * caller chooses the granule's size. The caller also does the locking.
 */
#ifndef FITALLOC_INDEX_HOLES_H
#define FITALLOC_INDEX_HOLES_H

#include "src/index/highest.h"
#include "src/index/largest.h"
#include "src/index/lowest.h"
#include "src/index/next.h"
#include "src/index/smallest.h"

#define GRANULES_MAX (LANE_VALUE_MAX - LEAF_GRANULES)

/* Which of the holes_find calls the index can answer. */
typedef enum { ORDER_LOWEST, ORDER_HIGHEST, ORDER_NEXT, ORDER_LARGEST, ORDER_SMALLEST } Order;

/* The end of a hole that a block is cut from. */
typedef enum { END_LOW, END_HIGH } End;

typedef struct {
    Hints hints;
    MaxTree tree;
    Hole largest;  /* the candidate of largest.h */
    Granule rover; /* of next.h */
    Table leaves;
    Granule end;
    Granule count; /* of the holes */
    Granule
        carved; /* granules in blocks. Growing and shrinking leave it alone, so it needs no lock */
    Order order;
    Smallest smallest;
    Retired retired; /* earlier copies of the leaves, if they are shared */
    bool shared;     /* whether threads read their own blocks' leaves without the lock */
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
/* Whether any granule, not only a start, lies in a hole. This scans, so it is slow. */
bool holes_cover(const Holes *holes, Granule granule);
/* Visits the holes of `least` granules or more, in no set order. */
void holes_each(const Holes *holes, Granule least, HoleVisitor *visit, void *context);
/* Gives the system back the memory of the leaves that lie wholly inside a hole. */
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

/* Whether the leaves show exactly this hole. */
INLINE bool holes_is_hole(const Holes *holes, Hole hole)
{
    return hole.start < holes->end && leaves_is_hole(holes_leaves(holes), hole.start) &&
           leaves_next(holes_leaves(holes), hole.start) == hole.end;
}

INLINE bool order_can_find(const Holes *holes, Order order, Granule count)
{
    return holes->order == order && count >= 1 && count <= GRANULES_MAX;
}

/* Each search returns a hole of `count` granules or more, or NO_HOLE. */
INLINE Hole holes_find_lowest(Holes *holes, Granule count)
{
    ASSERT(order_can_find(holes, ORDER_LOWEST, count));
    return lowest_find(&holes->hints, &holes->tree, holes_leaves(holes), count);
}

INLINE Hole holes_find_highest(Holes *holes, Granule count)
{
    ASSERT(order_can_find(holes, ORDER_HIGHEST, count));
    return highest_find(&holes->hints, &holes->tree, holes_leaves(holes), count);
}

INLINE Hole holes_find_next(Holes *holes, Granule count)
{
    ASSERT(order_can_find(holes, ORDER_NEXT, count));
    return next_find(&holes->rover, &holes->tree, holes_leaves(holes), count);
}

INLINE Hole holes_find_largest(Holes *holes, Granule count)
{
    ASSERT(order_can_find(holes, ORDER_LARGEST, count));
    return largest_find(&holes->largest, &holes->tree, holes_leaves(holes), count);
}

INLINE Hole holes_find_smallest(Holes *holes, Granule count)
{
    ASSERT(order_can_find(holes, ORDER_SMALLEST, count));
    return smallest_find(&holes->smallest, holes_leaves(holes), count);
}

/* The order_ calls tell the search of a change that the leaves already show. */
INLINE void order_add(Holes *holes, Order order, Hole hole)
{
    ASSERT(order == holes->order && holes_is_hole(holes, hole));
    if (order == ORDER_LOWEST)
        lowest_add(&holes->hints, &holes->tree, hole);
    else if (order == ORDER_HIGHEST)
        highest_add(&holes->hints, &holes->tree, hole);
    else if (order == ORDER_NEXT)
        next_add(&holes->rover, &holes->tree, hole);
    else if (order == ORDER_LARGEST)
        largest_add(&holes->largest, &holes->tree, hole);
    else
        smallest_add(&holes->smallest, hole);
}

/* Hints and upper bounds stay true when a hole goes, so three of the orders do nothing here. */
INLINE void order_remove(Holes *holes, Order order, Hole hole)
{
    ASSERT(order == holes->order && !holes_is_hole(holes, hole));
    if (order == ORDER_LARGEST)
        largest_remove(&holes->largest, hole);
    else if (order == ORDER_SMALLEST)
        smallest_remove(&holes->smallest, holes_leaves(holes), hole);
}

/* Adds what a cut left of `whole`, which can be cheaper than adding a new hole. */
INLINE void order_add_rest(Holes *holes, Order order, Hole rest, Hole whole)
{
    if (order == ORDER_LOWEST || order == ORDER_NEXT)
        lowest_add_rest(&holes->tree, rest, whole);
    else if (order == ORDER_HIGHEST)
        highest_add_rest(&holes->hints, &holes->tree, rest, whole);
    else
        order_add(holes, order, rest);
}

/* holes_carve, without counting the block. */
INLINE void holes_separate(Holes *holes, Order order, Hole hole, Granule start, Granule count)
{
    Leaf *leaves = holes_leaves(holes);
    Granule end = start + count;
    ASSERT(holes_is_hole(holes, hole) && hole.start <= start && start < end && end <= hole.end);
    if (start == hole.start) {
        holes->count--;
        leaves_flip_hole(leaves, start);
    } else {
        leaves_flip_start(leaves, start);
        leaves_link(leaves, hole.start, start);
        leaves_link(leaves, start, end);
    }
    if (end != hole.end) {
        holes->count++;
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

/* Makes a block of the `count` granules at `start`, anywhere inside a hole. */
INLINE void holes_carve(Holes *holes, Order order, Hole hole, Granule start, Granule count)
{
    holes->carved += count;
    holes_separate(holes, order, hole, start, count);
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

/* holes_free_block, without counting the block. */
INLINE Hole holes_merge(Holes *holes, Order order, Hole block)
{
    Leaf *leaves = holes_leaves(holes);
    Granule start = block.start, above = block.end;
    ASSERT(holes_is_block(holes, start) && leaves_next(leaves, start) == above);
    Granule below = leaves_previous(leaves, start);
    bool merge_below = leaves_is_hole(leaves, below), merge_above = leaves_is_hole(leaves, above);
    Hole hole = {start, above};
    if (merge_above) {
        holes->count--;
        hole.end = leaves_next(leaves, above);
        leaves_flip_start(leaves, above);
        leaves_flip_hole(leaves, above);
    }
    if (merge_below) {
        hole.start = below;
        leaves_flip_start(leaves, start);
    } else {
        holes->count++;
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

/* Frees a block, merges it with its neighbours, and returns the hole that it is now part of. */
INLINE Hole holes_free_block(Holes *holes, Order order, Hole block)
{
    holes->carved -= hole_size(block);
    return holes_merge(holes, order, block);
}

/* The same, for a caller that knows only where the block starts. */
INLINE Hole holes_free(Holes *holes, Order order, Granule start)
{
    return holes_free_block(holes, order, leaves_hole_at(holes_leaves(holes), start));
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
    ASSERT(holes_is_block(holes, start) && start + holes_block_size(holes, start) == after.start);
    holes_carve(holes, order, after, after.start, count);
    leaves_flip_start(holes_leaves(holes), after.start);
    leaves_link(holes_leaves(holes), start, after.start + count);
}

/* Makes two blocks of one. The second starts at `tail`. */
INLINE void holes_split(Holes *holes, Granule start, Granule tail)
{
    Leaf *leaves = holes_leaves(holes);
    Granule end = leaves_next(leaves, start);
    ASSERT(holes_is_block(holes, start) && start < tail && tail < end);
    leaves_flip_start(leaves, tail);
    leaves_link(leaves, start, tail);
    leaves_link(leaves, tail, end);
}

/* Shortens a block to `count` granules, and returns the hole that its tail is now part of. */
INLINE Hole holes_shorten(Holes *holes, Order order, Granule start, Granule count)
{
    holes_split(holes, start, start + count);
    return holes_free(holes, order, start + count);
}

#endif
