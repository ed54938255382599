#include "cli/measure/series/series.h"

#include "cli/report/errors.h"

#include <stdlib.h>

/* `values` holds `rounds` of each figure in turn. */
static void sum_up(Series *series, const double *values, size_t rounds)
{
    size_t usable = series->failure.status == RUN_OK ? series->runs : 0;
    for (size_t f = 0; f < FIGURES_MAX; f++) {
        series->figures[f] = summary_of(values + f * rounds, usable);
        series->likely[f] = summary_of_median(values + f * rounds, usable);
    }
}

void series_measure(Series *series, size_t count, Sampler *sample, void *context)
{
    size_t rounds = 0;
    for (size_t i = 0; i < count; i++)
        rounds = size_max(rounds, series[i].runs_wanted);
    size_t steps = rounds * count, stride = rounds * FIGURES_MAX;
    double *values = must_calloc(count * stride, sizeof *values);
    for (size_t step = 0; step < steps; step++) {
        size_t round = step / count, i = (step + round) % count;
        if (series[i].failure.status != RUN_OK || round >= series[i].runs_wanted)
            continue;
        double figures[FIGURES_MAX] = {0};
        RunResult run =
            sample(context, series[i].contender, round, (double)step / (double)steps, figures);
        if (run.status != RUN_OK) {
            series[i].failure = run;
            continue;
        }
        for (size_t f = 0; f < FIGURES_MAX; f++)
            values[i * stride + f * rounds + round] = figures[f];
        series[i].runs++;
    }
    for (size_t i = 0; i < count; i++)
        sum_up(&series[i], values + i * stride, rounds);
    free(values);
}

void series_figures_of(const RunResult *run, double figures[FIGURES_MAX])
{
    figures[FIGURE_TIME] = run->seconds;
    figures[FIGURE_RSS] = run->peak_rss_bytes;
    figures[FIGURE_CPU_TIME] = run->cpu_seconds;
    figures[FIGURE_MEAN_RSS] = rss_mean(&run->rss);
}
