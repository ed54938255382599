/* A policy against another build of it, from the ratios of their times round by round. */
#ifndef FITALLOC_BENCH_RACE_H
#define FITALLOC_BENCH_RACE_H

#include "bench/results.h"

/* The policy's time over the other build's, between bounds that hold the true ratio 19 times in 20.
 * The ratio is NaN if either did not run, and the bounds are if there was only one round. */
typedef struct {
    double ratio, low, high;
} Race;

/* Whether this allocator is another build of a policy that runs too. */
bool race_is_entered(const Results *results, size_t build);

Race race_on_row(const Results *results, const Row *row, size_t build);
/* Of the geometric mean. */
Race race_on_group(const Results *results, const Group *group, size_t build);

/* "faster", "slower" or "the same"; NULL without bounds. */
const char *race_verdict(Race race);

#endif
