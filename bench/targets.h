/* The project's targets for speed and memory, judged against one set of results. */
#ifndef FITALLOC_BENCH_TARGETS_H
#define FITALLOC_BENCH_TARGETS_H

#include "bench/results.h"

typedef struct {
    const char *key, *policy, *text;
    const char *workload; /* the one that gave the figure, for a worst case; else NULL */
    double figure;        /* NaN if it was not measured */
    double bound;         /* met at or below this */
    bool is_partial;      /* some of its workloads were left out or skipped */
} Judgement;

enum { JUDGEMENTS_MAX = 96 };

/* One judgement for each target and policy. Returns how many. */
size_t targets_judge(const Results *results, Judgement judgements[JUDGEMENTS_MAX]);

/* "met", "missed" or "not measured". */
const char *judgement_status(const Judgement *judgement);

#endif
