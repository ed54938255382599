/* The project's targets for speed and memory, judged against the results. */
#ifndef FITALLOC_BENCH_TARGETS_H
#define FITALLOC_BENCH_TARGETS_H

#include "bench/results.h"

typedef struct {
    const char *key, *policy, *text;
    const char *workload; /* the one that gave the figure, for a worst case; else NULL */
    double figure;        /* NaN if it was not measured */
    double bound;         /* met at or below this */
    double noise;         /* of a ratio of times: one standard deviation, or NaN */
    HugePages huge_pages;
    bool is_partial; /* some of its workloads were left out or skipped */
} Judgement;

enum { JUDGEMENTS_MAX = 384 };

/* One judgement for each target and policy, and for some in each setting. Returns how many. */
size_t targets_judge(const Benchmark *benchmark, Judgement judgements[JUDGEMENTS_MAX]);

/* "met", "missed" or "not measured". */
const char *judgement_status(const Judgement *judgement);

#endif
