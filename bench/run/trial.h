/* One workload under every contender, in interleaved rounds. */
#ifndef FITALLOC_BENCH_TRIAL_H
#define FITALLOC_BENCH_TRIAL_H

#include "bench/options.h"
#include "bench/results.h"

/* Fills `row` for options->chosen[index]. Call it inside the work directory. */
void trial_run(const Options *options, size_t index, Row *row);

#endif
