/*
 * Worst fit: the largest hole, and the lowest of equals.
 *
 * It leaves no slivers, but it uses up the large holes, so the heap grows while small ones lie
 * free. A textbook walks the whole list. This makes the same choice in logarithmic time, and in
 * constant time while one hole stays the largest: the search is in src/index/largest.h.
 */
#include "policies/fit.h"

RULE Hole worst_choose(Holes *holes, Granule count)
{
    return holes_find_largest(holes, count);
}

/* The block is cut from the low end of that hole, and a free merges with both neighbours. */
static const Fit fit = {.choose = worst_choose, .order = WORST_ORDER, .end = END_LOW};

FIT_DEFINE(fit)

const Policy policy_worst = {.name = "worst", .layout = {.order = WORST_ORDER}, FIT_FUNCTIONS};
