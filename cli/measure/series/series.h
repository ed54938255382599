/* Repeated runs of several contenders, interleaved, and what they add up to. */
#ifndef FITALLOC_CLI_SERIES_H
#define FITALLOC_CLI_SERIES_H

#include "cli/measure/launch/contenders.h"
#include "cli/measure/run/result.h"
#include "cli/measure/series/summary.h"

/* The figures of a timed run. A sampler may put others in their places. */
enum { FIGURE_TIME, FIGURE_RSS, FIGURE_CPU_TIME, FIGURE_MEAN_RSS, FIGURE_FINAL_RSS, FIGURES_MAX };

typedef struct {
    const Contender *contender;
    size_t runs_wanted;
    RunResult failure;            /* status RUN_OK, or the run that put the contender out */
    size_t runs;                  /* good ones */
    Summary figures[FIGURES_MAX]; /* all zero after a failure */
    Summary likely[FIGURES_MAX];  /* see summary_of_median */
    double *times;                /* FIGURE_TIME in each round; the owner frees it */
} Series;

/* Makes one run, and stores its figures if it is good. `done` is a share of all the runs. */
typedef RunResult Sampler(void *context, const Contender *contender, size_t round, double done,
                          double figures[FIGURES_MAX]);

/*
 * Completes each series, given its contender and the runs wanted. Each round starts one contender
 * further along, so that drift in the machine falls on all alike. A first bad run is the last.
 */
void series_measure(Series *series, size_t count, Sampler *sample, void *context);

/* Makes a round's runs at once, for the series with these indices. The sampler then hands them in.
 */
typedef void RoundRunner(void *context, const size_t *due, size_t count, size_t round, double done);

/* The same for runs that are made in turns. Those of one round have met the same machine, so its
 * speed in that round is divided out of their times. */
void series_measure_together(Series *series, size_t count, RoundRunner *run_round, Sampler *sample,
                             void *context);

void series_figures_of(const RunResult *run, double figures[FIGURES_MAX]);

#endif
