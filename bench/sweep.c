#include "bench/sweep.h"

#include <math.h>
#include <string.h>

static const char *cell_name(size_t pattern, size_t size)
{
    const Workload *first = workloads;
    while (first->group != &group_sweep)
        first++;
    return first[pattern * SWEEP_SIZES + size].name;
}

static double cell_time(const Results *results, const char *allocator, const char *cell)
{
    return row_median(results_row(results, cell), results_allocator(results, allocator),
                      FIGURE_TIME);
}

static Grid grid_of(const Results *own, const Results *theirs, const char *rival)
{
    Grid grid = {.rival = rival, .rival_setting = theirs->huge_pages};
    for (size_t pattern = 0; pattern < SWEEP_PATTERNS; pattern++) {
        for (size_t size = 0; size < SWEEP_SIZES; size++) {
            const char *cell = cell_name(pattern, size);
            grid.ratios[pattern][size] =
                rival ? cell_time(own, "pool", cell) / cell_time(theirs, rival, cell) : NAN;
        }
    }
    return grid;
}

Grid sweep_against_peer(const Benchmark *benchmark)
{
    Headline headline = benchmark_headline(benchmark, &group_sweep);
    const Results *theirs = benchmark->settings;
    while (headline.peer && theirs->huge_pages != headline.peer_setting)
        theirs++;
    return grid_of(headline.results, theirs, headline.peer);
}

Grid sweep_against_glibc(const Benchmark *benchmark)
{
    const Results *own = benchmark_headline(benchmark, &group_sweep).results;
    return grid_of(own, own, results_name(own, GLIBC));
}

double sweep_count_above(const Grid *grid, double ratio, const char **worst)
{
    double count = 0, highest = NAN;
    for (size_t pattern = 0; pattern < SWEEP_PATTERNS; pattern++) {
        for (size_t size = 0; size < SWEEP_SIZES; size++) {
            double cell = grid->ratios[pattern][size];
            highest = fmax(highest, cell);
            count += cell > ratio;
            if (cell > ratio && cell == highest)
                *worst = cell_name(pattern, size);
        }
    }
    return isnan(highest) ? NAN : count;
}

Label sweep_pattern_name(size_t pattern)
{
    const char *name = strchr(cell_name(pattern, 0), '-') + 1;
    return label_format("%.*s", (int)strcspn(name, "-"), name);
}

const char *sweep_size_name(size_t size)
{
    return strrchr(cell_name(0, size), '-') + 1;
}
