/* The results as SVG. */
#ifndef FITALLOC_BENCH_REPORT_CHARTS_H
#define FITALLOC_BENCH_REPORT_CHARTS_H

#include "bench/results.h"

#include <stdio.h>

/* Draws the means of the real programs or, if none ran, of the allocator-bound workloads. */
void charts_write_means(FILE *out, const Benchmark *benchmark);

/* A server's RSS against time, with a line for each allocator. */
bool charts_has_curves(const Row *row);
void charts_write_curves(FILE *out, const Results *results, const Row *row);

#endif
