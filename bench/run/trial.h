/* One workload under every allocator and setting, in interleaved rounds. */
#ifndef FITALLOC_BENCH_RUN_TRIAL_H
#define FITALLOC_BENCH_RUN_TRIAL_H

#include "bench/options.h"
#include "bench/results.h"

/* Adds the rows of options->chosen[index]. Call it inside the work directory. */
void trial_run(const Options *options, size_t index, Benchmark *benchmark);

#endif
