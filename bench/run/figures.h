/* Reads a workload's figures from a run that went well. */
#ifndef FITALLOC_BENCH_RUN_FIGURES_H
#define FITALLOC_BENCH_RUN_FIGURES_H

#include "bench/catalogue.h"
#include "cli/measure/series/series.h"

/* Fails the run if one is missing. */
void figures_read(const Workload *workload, RunResult *run, double figures[FIGURES_MAX]);

#endif
