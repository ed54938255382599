/* The results as Markdown tables. */
#ifndef FITALLOC_BENCH_REPORT_MARKDOWN_H
#define FITALLOC_BENCH_REPORT_MARKDOWN_H

#include "bench/results.h"

#include <stdio.h>

void markdown_write(FILE *out, const Benchmark *benchmark);

#endif
