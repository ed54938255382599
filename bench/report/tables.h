/* The results as text on stdout, a part at a time as they come in. */
#ifndef FITALLOC_BENCH_TABLES_H
#define FITALLOC_BENCH_TABLES_H

#include "bench/results.h"

void tables_heading(const Results *results, const Group *group);
void tables_row(const Results *results, const Row *row);
void tables_means(const Results *results, const Group *group);
void tables_targets(const Results *results);

#endif
