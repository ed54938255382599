#include "bench/results.h"

#include <math.h>
#include <string.h>

const Row *results_row(const Results *results, const char *workload)
{
    for (size_t i = 0; i < results->row_count; i++) {
        if (strcmp(results->rows[i].workload->name, workload) == 0)
            return &results->rows[i];
    }
    return NULL;
}

double row_median(const Row *row, size_t contender, size_t figure)
{
    return row && row->cells[contender].runs ? row->cells[contender].figures[figure].median : NAN;
}

Summary row_ratio(const Row *row, size_t contender, size_t figure)
{
    const Series *cell = &row->cells[contender];
    return summary_divided(cell->figures[figure],
                           cell->runs ? row_median(row, GLIBC, figure) : NAN);
}

double row_against_peers(const Results *results, const Row *row, size_t contender)
{
    double fastest = NAN;
    for (size_t i = 0; i < results->contender_count; i++) {
        if (results->contenders[i].kind == CONTENDER_PEER)
            fastest = fmin(fastest, row_median(row, i, FIGURE_TIME));
    }
    return row_median(row, contender, FIGURE_TIME) / fastest;
}

static void logs_add(Summary *sum, Summary ratio)
{
    sum->median += log(ratio.median);
    sum->least += log(ratio.least);
    sum->most += log(ratio.most);
}

static Summary logs_mean(Summary sum, size_t count)
{
    sum = summary_divided(sum, (double)count);
    return (Summary){exp(sum.median), exp(sum.least), exp(sum.most)};
}

Means results_means(const Results *results, const Group *group, size_t contender)
{
    Means means = {0};
    for (size_t i = 0; i < results->row_count; i++) {
        const Row *row = &results->rows[i];
        if (row->workload->group != group || row->skipped)
            continue;
        means.workloads++;
        logs_add(&means.time, row_ratio(row, contender, FIGURE_TIME));
        logs_add(&means.rss, row_ratio(row, contender, FIGURE_RSS));
        double against = row_against_peers(results, row, contender);
        means.against_each_fastest += log(against);
        if (against > means.worst_against_fastest) {
            means.worst_against_fastest = against;
            means.worst_workload = row->workload->name;
        }
    }
    means.time = logs_mean(means.time, means.workloads);
    means.rss = logs_mean(means.rss, means.workloads);
    means.against_each_fastest = exp(means.against_each_fastest / (double)means.workloads);
    if (isnan(means.against_each_fastest)) {
        means.worst_against_fastest = NAN;
        means.worst_workload = NULL;
    }
    return means;
}

double results_against_best_peer(const Results *results, const Group *group, size_t contender)
{
    double best = NAN;
    for (size_t i = 0; i < results->contender_count; i++) {
        if (results->contenders[i].kind == CONTENDER_PEER)
            best = fmin(best, results_means(results, group, i).time.median);
    }
    return results_means(results, group, contender).time.median / best;
}
