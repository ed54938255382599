#include "bench/report/cells.h"

#include <math.h>

Label cell_number(double number)
{
    if (isnan(number))
        return label_format("-");
    return label_format("%.*f", number < 10 ? 2 : number < 1000 ? 1 : 0, number);
}

Label cell_figure(const Row *row, size_t allocator, size_t figure)
{
    double median = row_median(row, allocator, figure);
    if (row->cells[allocator].failure.status != RUN_OK)
        return label_format("FAIL");
    if (!workload_is_timed(row->workload) || isnan(median))
        return cell_number(median);
    if (allocator != GLIBC)
        return cell_number(row_ratio(row, allocator, figure).median);
    return figure == FIGURE_TIME ? label_seconds(median) : label_bytes(median);
}

bool cell_has_mean(const Group *group, size_t line)
{
    enum { RSS_LINE = 1 };
    return group != &group_sweep || line != RSS_LINE;
}

const char *cell_mean_label(size_t line)
{
    static const char *const labels[MEAN_LINES] = {
        "time / glibc's", "peak RSS / glibc's", "time / fastest peer's", "time / fastest on each"};
    return labels[line];
}

Label cell_mean(const Results *results, const Group *group, size_t allocator, size_t line)
{
    Means means = results_means(results, group, allocator);
    double values[MEAN_LINES] = {means.time.median, means.rss.median,
                                 results_against_best_peer(results, group, allocator),
                                 means.against_each_fastest};
    return isnan(values[line]) ? label_format("-") : label_format("%.3f", values[line]);
}

void cell_write_noise(FILE *out, const Results *results, const Group *group)
{
    Noise noise = results_noise(results, group);
    if (!isnan(noise.of_mean))
        fprintf(out, "Noise, from pool against itself: ±%.1f%% on a workload, ±%.1f%% on a mean.\n",
                100 * noise.of_workload, 100 * noise.of_mean);
}

void cell_write_headline(FILE *out, const Benchmark *benchmark, const Group *group,
                         void (*write_name)(FILE *out, const char *name))
{
    Headline headline = benchmark_headline(benchmark, group);
    if (headline.peer == NULL)
        return;
    fprintf(out, "pool takes %.3f of the time of the fastest peer at its best, ", headline.ratio);
    write_name(out, headline.peer);
    fprintf(out, " (huge pages: %s).\n", huge_pages_name(headline.peer_setting));
}
