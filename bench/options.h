/* The runner's command line. */
#ifndef FITALLOC_BENCH_OPTIONS_H
#define FITALLOC_BENCH_OPTIONS_H

#include "bench/allocator.h"
#include "bench/catalogue.h"

typedef struct {
    size_t runs;
    size_t long_runs; /* of a PACE_LONG workload, and of an exact policy on allocator-bound work */
    const char *json_path, *svg_path, *markdown_path, *rss_prefix, *heat_map_path;
    bool lists_only;
    bool runs_alone; /* never in turns */
    HugePages settings[HUGE_PAGES_SETTINGS];
    size_t setting_count;
    Allocator allocators[ALLOCATORS_MAX]; /* glibc first */
    size_t allocator_count;
    const Workload *chosen[WORKLOADS_MAX];
    size_t chosen_count;
} Options;

/* Exits after --help, and on a mistake. */
void options_parse(Options *options, int argc, char **argv);

#endif
