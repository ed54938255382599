/* The sweep as a picture: pool's time over the fastest peer's, or over glibc's if no peer ran. */
#ifndef FITALLOC_BENCH_REPORT_HEAT_MAP_H
#define FITALLOC_BENCH_REPORT_HEAT_MAP_H

#include "bench/results.h"

#include <stdio.h>

void heat_map_write(FILE *out, const Benchmark *benchmark);

#endif
