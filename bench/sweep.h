/* The sweep as a grid: patterns of calls by sizes of block. */
#ifndef FITALLOC_BENCH_SWEEP_H
#define FITALLOC_BENCH_SWEEP_H

#include "bench/results.h"

/* One allocator's time over another's in each cell; NaN where either did not run. */
typedef struct {
    const char *rival; /* the other allocator; NULL if there is none */
    HugePages rival_setting;
    double ratios[SWEEP_PATTERNS][SWEEP_SIZES];
} Grid;

/* pool over the fastest peer at its best, and over glibc. */
Grid sweep_against_peer(const Benchmark *benchmark);
Grid sweep_against_glibc(const Benchmark *benchmark);

/* How many cells lie above `ratio`; NaN if none was measured. Names the highest cell, if any does.
 */
double sweep_count_above(const Grid *grid, double ratio, const char **worst);

/* The two halves of a cell's name, such as "pair" and "9k". */
Label sweep_pattern_name(size_t pattern);
const char *sweep_size_name(size_t size);

#endif
