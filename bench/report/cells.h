/* The texts that the tables on stdout and in Markdown share. */
#ifndef FITALLOC_BENCH_REPORT_CELLS_H
#define FITALLOC_BENCH_REPORT_CELLS_H

#include "bench/results.h"

#include <stdio.h>

/* With about three digits; "-" for NaN. */
Label cell_number(double number);

/* A timed figure is a ratio to glibc's, and glibc's own has its unit. */
Label cell_figure(const Row *row, size_t allocator, size_t figure);

/* The lines of a table of means. */
enum { MEAN_LINES = 4 };
bool cell_has_mean(const Group *group, size_t line);
const char *cell_mean_label(size_t line);
Label cell_mean(const Results *results, const Group *group, size_t allocator, size_t line);

/* Sentences on the noise of a group, and on pool against the fastest peer at its best. Each writes
 * nothing if that was not measured. */
void cell_write_noise(FILE *out, const Results *results, const Group *group);
void cell_write_headline(FILE *out, const Benchmark *benchmark, const Group *group,
                         void (*write_name)(FILE *out, const char *name));

#endif
