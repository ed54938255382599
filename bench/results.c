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

size_t results_allocator(const Results *results, const char *name)
{
    size_t i = 0;
    while (i < results->allocator_count && strcmp(results_name(results, i), name) != 0)
        i++;
    return i;
}

bool row_includes(const Row *row, size_t allocator)
{
    return row->cells[allocator].runs > 0 || row->cells[allocator].failure.status != RUN_OK;
}

bool results_include(const Results *results, const Group *group, size_t allocator)
{
    for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
        if (row->workload->group == group && row_includes(row, allocator))
            return true;
    }
    return false;
}

static bool is_peer(const Results *results, size_t allocator)
{
    return results->allocators[allocator].contender.kind == CONTENDER_PEER;
}

double row_median(const Row *row, size_t allocator, size_t figure)
{
    if (row == NULL || allocator >= ALLOCATORS_MAX || row->cells[allocator].runs == 0)
        return NAN;
    return row->cells[allocator].figures[figure].median;
}

Summary row_ratio(const Row *row, size_t allocator, size_t figure)
{
    const Series *cell = &row->cells[allocator];
    return summary_divided(cell->figures[figure],
                           cell->runs ? row_median(row, GLIBC, figure) : NAN);
}

double row_against_peers(const Results *results, const Row *row, size_t allocator, size_t figure)
{
    double lowest = NAN;
    for (size_t i = 0; i < results->allocator_count; i++) {
        if (is_peer(results, i))
            lowest = fmin(lowest, row_median(row, i, figure));
    }
    return row_median(row, allocator, figure) / lowest;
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

Means results_means(const Results *results, const Group *group, size_t allocator)
{
    Means means = {0};
    for (size_t i = 0; i < results->row_count; i++) {
        const Row *row = &results->rows[i];
        if (row->workload->group != group || row->skipped)
            continue;
        means.workloads++;
        logs_add(&means.time, row_ratio(row, allocator, FIGURE_TIME));
        logs_add(&means.rss, row_ratio(row, allocator, FIGURE_RSS));
        double against = row_against_peers(results, row, allocator, FIGURE_TIME);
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

double results_seconds(const Results *results, const Group *group, size_t allocator,
                       bool single_threaded_only)
{
    double sum = 0, count = 0;
    for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
        if (row->workload->group != group || row->skipped ||
            (single_threaded_only && row->workload->is_threaded))
            continue;
        sum += log(row_median(row, allocator, FIGURE_TIME));
        count++;
    }
    return count > 0 ? exp(sum / count) : NAN;
}

/* allocator_count if no peer has a mean. */
static size_t best_peer(const Results *results, const Group *group)
{
    size_t best = results->allocator_count;
    double least = INFINITY;
    for (size_t i = 0; i < results->allocator_count; i++) {
        double seconds = results_seconds(results, group, i, false);
        if (is_peer(results, i) && seconds < least) {
            least = seconds;
            best = i;
        }
    }
    return best;
}

double results_against_best_peer(const Results *results, const Group *group, size_t allocator)
{
    return results_seconds(results, group, allocator, false) /
           results_seconds(results, group, best_peer(results, group), false);
}

double row_control(const Results *results, const Row *row)
{
    return row_median(row, results_allocator(results, CONTROL_NAME), FIGURE_TIME) /
           row_median(row, results_allocator(results, "pool"), FIGURE_TIME);
}

Noise results_noise(const Results *results, const Group *group)
{
    double squares = 0, count = 0;
    for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
        if (row->workload->group != group || row->skipped)
            continue;
        squares += pow(log(row_control(results, row)), 2);
        count++;
    }
    double deviation = count > 0 ? sqrt(squares / count) : NAN;
    return (Noise){deviation, deviation / sqrt(count)};
}

Headline benchmark_headline(const Benchmark *benchmark, const Group *group)
{
    const Results *settings = benchmark->settings, *own = settings;
    if (own->huge_pages == HUGE_PAGES_OFF && benchmark->setting_count > 1)
        own++;
    double seconds = results_seconds(own, group, results_allocator(own, "pool"), false);
    Headline headline = {.ratio = NAN, .results = own};
    for (const Results *next = settings; next < settings + benchmark->setting_count; next++) {
        size_t peer = best_peer(next, group);
        double ratio = seconds / results_seconds(next, group, peer, false);
        if (!isnan(ratio) && (headline.peer == NULL || ratio > headline.ratio))
            headline = (Headline){ratio, results_name(next, peer), next->huge_pages, own};
    }
    return headline;
}
