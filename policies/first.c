/*
 * First fit: the lowest hole that is large enough.
 *
 * It packs blocks towards the bottom of the heap, and leaves small holes there that every later
 * search must pass. A textbook walks a list, in time linear in the holes. This makes the same
 * choice in logarithmic time, and mostly in constant time: the search is in src/index/lowest.h.
 */
#include "policies/fit.h"

RULE Hole first_choose(Holes *holes, Granule count)
{
    return holes_find_lowest(holes, count);
}

/* The block is cut from the low end of that hole, and a free merges with both neighbours. */
static const Fit fit = {
    .choose = first_choose, .order = FIRST_ORDER, .end = END_LOW, .is_first_fit = true};

FIT_DEFINE(fit)

const Policy policy_first = {.name = "first", .layout = {.order = FIRST_ORDER}, FIT_FUNCTIONS};
