/* Runs that mostly sleep, made at the same time. They take turns at their busy parts, so that
 * none competes with another for a processor. */
#ifndef FITALLOC_BENCH_RUN_SIDE_BY_SIDE_H
#define FITALLOC_BENCH_RUN_SIDE_BY_SIDE_H

#include "bench/run/served.h"

/* As served_run for each setup, into `runs`. The caller frees their outputs. */
void side_by_side_run(const char *const *argv, const Setup *setups, size_t count, RunResult *runs);

#endif
