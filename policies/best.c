/*
 * Best fit: the smallest hole that is large enough, and the lowest of equals.
 *
 * It saves large holes for large requests, and leaves slivers that little else fits. A textbook
 * walks the whole list. This makes the same choice in constant time for a hole under 1 KiB, and in
 * logarithmic time for a larger one: the search is in src/index/smallest.h.
 */
#include "policies/fit.h"

RULE Hole best_choose(Holes *holes, Granule count)
{
    return holes_find_smallest(holes, count);
}

/* The block is cut from the low end of that hole, and a free merges with both neighbours. */
static const Fit fit = {.choose = best_choose, .order = BEST_ORDER, .end = END_LOW};

FIT_DEFINE(fit)

const Policy policy_best = {.name = "best", .layout = {.order = BEST_ORDER}, FIT_FUNCTIONS};
