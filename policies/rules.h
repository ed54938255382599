/* The rules of the three plain fits, which the assignment APIs use too. Each is in its own file. */
#ifndef FITALLOC_POLICIES_RULES_H
#define FITALLOC_POLICIES_RULES_H

#include "src/index/holes.h"

/* A policy's rule: the hole that serves `count` granules, or NO_HOLE. */
typedef Hole Choice(Holes *holes, Granule count);

Choice first_choose, best_choose, worst_choose;

/* The order that the index must keep for each. */
#define FIRST_ORDER ORDER_LOWEST
#define BEST_ORDER ORDER_SMALLEST
#define WORST_ORDER ORDER_LARGEST

#endif
