#include "bench/report/charts.h"

#include "cli/report/errors.h"
#include "cli/report/rss_chart.h"
#include "cli/report/scatter.h"

#include <math.h>
#include <stdlib.h>

void charts_write_means(FILE *out, const Benchmark *benchmark)
{
    const Results *results = benchmark->settings;
    const Group *group =
        results_means(results, &group_programs, GLIBC).workloads ? &group_programs : &group_bound;
    ScatterPoint points[ALLOCATORS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < results->allocator_count; i++) {
        Means means = results_means(results, group, i);
        if (!isnan(means.time.median) && results->allocators[i].role == ROLE_RIVAL)
            points[count++] = (ScatterPoint){.label = results_name(results, i),
                                             .kind = results->allocators[i].contender.kind,
                                             .memory = means.rss,
                                             .time = means.time};
    }
    char *title = must_format("%s: geometric mean of %zu", group->title,
                              results_means(results, group, GLIBC).workloads);
    scatter_write(out, &(Scatter){.title = title,
                                  .memory_label = "peak RSS, as a ratio to glibc's",
                                  .time_label = "time, as a ratio to glibc's",
                                  .points = points,
                                  .count = count});
    free(title);
}

bool charts_has_curves(const Row *row)
{
    bool has_any = false;
    for (size_t i = 0; i < ALLOCATORS_MAX; i++)
        has_any |= row->curves[i].count > 0;
    return has_any;
}

void charts_write_curves(FILE *out, const Results *results, const Row *row)
{
    /* The last line is drawn on top, and that should be pool's. */
    static const ContenderKind order[] = {CONTENDER_PEER, CONTENDER_GLIBC, CONTENDER_POLICY};
    RssLine lines[ALLOCATORS_MAX];
    size_t count = 0;
    for (const ContenderKind *kind = order; kind < order + COUNT_OF(order); kind++) {
        for (size_t i = 0; i < results->allocator_count; i++) {
            if (results->allocators[i].contender.kind == *kind && row->curves[i].count > 0)
                lines[count++] = (RssLine){results_name(results, i), *kind, row->curves[i]};
        }
    }
    char *title = must_format("%s: the server's RSS under bursts of load", row->workload->name);
    rss_chart_write(out, title, lines, count);
    free(title);
}
