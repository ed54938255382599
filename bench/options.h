/* The runner's command line. */
#ifndef FITALLOC_BENCH_OPTIONS_H
#define FITALLOC_BENCH_OPTIONS_H

#include "bench/catalogue.h"
#include "cli/measure/contenders.h"

typedef struct {
    size_t runs;
    size_t exact_runs; /* of an exact policy on an allocator-bound workload */
    const char *json_path, *svg_path;
    bool lists_only;
    Contender contenders[CONTENDERS_MAX]; /* glibc first */
    size_t contender_count;
    const Workload *chosen[WORKLOADS_MAX];
    size_t chosen_count;
} Options;

/* Exits after --help, and on a mistake. */
void options_parse(Options *options, int argc, char **argv);

#endif
