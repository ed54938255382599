/* The results as JSON, which docs/benchmark.md describes. */
#ifndef FITALLOC_BENCH_REPORT_JSON_H
#define FITALLOC_BENCH_REPORT_JSON_H

#include "bench/results.h"

#include <stdio.h>

void json_write_benchmark(FILE *out, const Benchmark *benchmark);

#endif
