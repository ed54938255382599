/* Times work in a steady state, in slices. Under the runner the process stops itself before each
 * slice, so that the allocators take turns and no slice has a pause in it. */
#ifndef FITALLOC_BENCH_WORKLOADS_STEADY_H
#define FITALLOC_BENCH_WORKLOADS_STEADY_H

#include <stddef.h>

/* Does some of the work, enough to outweigh a reading of the clock. Returns how many units. */
typedef size_t Stint(void *state);

/* Warms up with at least `warm_units`, and returns the mean nanoseconds of a unit after that. */
double steady_ns(Stint *stint, void *state, size_t warm_units);

#endif
