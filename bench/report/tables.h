/* The results as text on stdout, a part at a time as they come in. */
#ifndef FITALLOC_BENCH_REPORT_TABLES_H
#define FITALLOC_BENCH_REPORT_TABLES_H

#include "bench/results.h"

void tables_heading(const Benchmark *benchmark, const Group *group);
void tables_row(const Benchmark *benchmark, const Workload *workload);
void tables_means(const Benchmark *benchmark, const Group *group);
/* Each policy against the other builds of it, on a group that is a matter of speed. */
void tables_races(const Benchmark *benchmark, const Group *group);
void tables_targets(const Benchmark *benchmark);

#endif
