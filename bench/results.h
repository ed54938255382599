/* What was measured, and the ratios and means that follow from it. Whatever cannot be worked out
 * is NaN. */
#ifndef FITALLOC_BENCH_RESULTS_H
#define FITALLOC_BENCH_RESULTS_H

#include "bench/allocator.h"
#include "bench/catalogue.h"
#include "cli/measure/series/series.h"

enum { GLIBC = 0 }; /* its index among the allocators */

typedef struct {
    const Workload *workload;
    const char *skipped;             /* why, or NULL */
    Series cells[ALLOCATORS_MAX];    /* `runs` is 0 for one that took no part, or failed */
    RssCurve curves[ALLOCATORS_MAX]; /* of a server, in its last run */
} Row;

/* What was measured under one setting of huge pages. */
typedef struct {
    HugePages huge_pages;
    const Allocator *allocators;
    size_t allocator_count;
    Row rows[WORKLOADS_MAX];
    size_t row_count;
} Results;

/* The first setting has a row for every workload, and the others for those that they repeat. */
typedef struct {
    Results settings[HUGE_PAGES_SETTINGS];
    size_t setting_count;
    bool runs_alone; /* nothing was timed in turns */
} Benchmark;

/* Its index, or allocator_count if it was not chosen. */
size_t results_allocator(const Results *results, const char *name);

static inline const char *results_name(const Results *results, size_t allocator)
{
    return results->allocators[allocator].contender.name;
}

/* Whether it ran, or failed, on this row or on any row of this group. */
bool row_includes(const Row *row, size_t allocator);
bool results_include(const Results *results, const Group *group, size_t allocator);

/* NULL if it was not chosen. */
const Row *results_row(const Results *results, const char *workload);

double row_median(const Row *row, size_t allocator, size_t figure);
Summary row_ratio(const Row *row, size_t allocator, size_t figure);

/* The allocator's median over the lowest of any peer's on this row. */
double row_against_peers(const Results *results, const Row *row, size_t allocator, size_t figure);

/* Geometric means over a group's rows that were not skipped. An allocator that failed on any of
 * them has none, so a failure never improves a mean. */
typedef struct {
    size_t workloads;
    Summary time, rss; /* of the ratios to glibc: of medians, of leasts and of mosts */
    double against_each_fastest;
    double worst_against_fastest; /* the highest such ratio, and its workload */
    const char *worst_workload;
} Means;

Means results_means(const Results *results, const Group *group, size_t allocator);

/* The geometric mean of its median times, in seconds. */
double results_seconds(const Results *results, const Group *group, size_t allocator,
                       bool single_threaded_only);

/* The allocator's mean time over the best mean time of any peer. */
double results_against_best_peer(const Results *results, const Group *group, size_t allocator);

/* How far a ratio of times strays by chance, judging by the control's ratios to pool. Each is one
 * standard deviation, as a fraction. */
typedef struct {
    double of_workload, of_mean;
} Noise;

Noise results_noise(const Results *results, const Group *group);

/* The control's median time over pool's. */
double row_control(const Results *results, const Row *row);

/* pool as it comes, against the peer and the setting of huge pages with the best mean time. */
typedef struct {
    double ratio;
    const char *peer;
    HugePages peer_setting;
    const Results *results; /* pool's */
} Headline;

Headline benchmark_headline(const Benchmark *benchmark, const Group *group);

#endif
