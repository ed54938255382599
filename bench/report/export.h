/* The results as files. docs/benchmark.md describes the JSON. */
#ifndef FITALLOC_BENCH_EXPORT_H
#define FITALLOC_BENCH_EXPORT_H

#include "bench/results.h"

#include <stdio.h>

void export_json(FILE *out, const Results *results);

/* Draws the means of the real programs or, if none ran, of the allocator-bound workloads. */
void export_svg(FILE *out, const Results *results);

#endif
