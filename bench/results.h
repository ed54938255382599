/* What was measured, and the ratios and means that follow from it. Whatever cannot be worked out
 * is NaN. */
#ifndef FITALLOC_BENCH_RESULTS_H
#define FITALLOC_BENCH_RESULTS_H

#include "bench/catalogue.h"
#include "cli/measure/series.h"

enum { GLIBC = 0 }; /* its index among the contenders */

typedef struct {
    const Workload *workload;
    const char *skipped;          /* why, or NULL */
    Series cells[CONTENDERS_MAX]; /* `runs` is 0 for one that took no part, or failed */
} Row;

typedef struct {
    const Contender *contenders;
    size_t contender_count;
    Row rows[WORKLOADS_MAX];
    size_t row_count;
} Results;

/* NULL if it was not chosen. */
const Row *results_row(const Results *results, const char *workload);

double row_median(const Row *row, size_t contender, size_t figure);
Summary row_ratio(const Row *row, size_t contender, size_t figure);

/* The contender's median time over that of the peer that is fastest on this row. */
double row_against_peers(const Results *results, const Row *row, size_t contender);

/* Geometric means over a group's rows that were not skipped. A contender that failed on any of
 * them has none, so a failure never improves a mean. */
typedef struct {
    size_t workloads;
    Summary time, rss; /* of the ratios to glibc: of medians, of leasts and of mosts */
    double against_each_fastest;
    double worst_against_fastest; /* the highest such ratio, and its workload */
    const char *worst_workload;
} Means;

Means results_means(const Results *results, const Group *group, size_t contender);

/* The contender's mean time over the best mean time of any peer. */
double results_against_best_peer(const Results *results, const Group *group, size_t contender);

#endif
