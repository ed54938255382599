/*
 * Next fit: the first hole that is large enough, from where the last search ended.
 *
 * It does not pass the same small holes again and again, as first fit does, but it spreads blocks
 * over the whole heap, and so breaks up the large holes. A textbook walks a circular list. This
 * makes the same choice in logarithmic time, and mostly in constant time: see src/index/next.h.
 */
#include "policies/fit.h"

INLINE Hole choose(Holes *holes, Granule count)
{
    return holes_find_next(holes, count);
}

/* The block is cut from the low end of that hole, and a free merges with both neighbours. */
static const Fit fit = {.choose = choose, .order = ORDER_NEXT, .end = END_LOW};

FIT_DEFINE(fit)

const Policy policy_next = {.name = "next", .layout = {.order = ORDER_NEXT}, FIT_FUNCTIONS};
