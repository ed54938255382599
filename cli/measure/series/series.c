#include "cli/measure/series/series.h"

#include "cli/report/errors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Series *series;
    size_t count, rounds;
    double *values; /* by series, then figure, then round */
} Table;

static double *values_of(const Table *table, size_t index, size_t figure)
{
    return table->values + (index * FIGURES_MAX + figure) * table->rounds;
}

static bool is_due(const Series *series, size_t round)
{
    return series->failure.status == RUN_OK && round < series->runs_wanted;
}

/* The mean logarithm of a round's times, over the series that have a time in every round. */
static double round_level(const Table *table, size_t round)
{
    double sum = 0, complete = 0;
    for (size_t i = 0; i < table->count; i++) {
        if (table->series[i].runs == table->rounds) {
            sum += log(values_of(table, i, FIGURE_TIME)[round]);
            complete++;
        }
    }
    return complete > 1 ? sum / complete : 0;
}

static void rounds_level(const Table *table)
{
    double usual = 0;
    for (size_t round = 0; round < table->rounds; round++)
        usual += round_level(table, round) / (double)table->rounds;
    for (size_t round = 0; round < table->rounds; round++) {
        double slowness = exp(round_level(table, round) - usual);
        for (size_t i = 0; i < table->count; i++) {
            values_of(table, i, FIGURE_TIME)[round] /= slowness;
            values_of(table, i, FIGURE_CPU_TIME)[round] /= slowness;
        }
    }
}

static void sum_up(const Table *table, size_t index)
{
    Series *series = &table->series[index];
    size_t usable = series->failure.status == RUN_OK ? series->runs : 0;
    for (size_t f = 0; f < FIGURES_MAX; f++) {
        series->figures[f] = summary_of(values_of(table, index, f), usable);
        series->likely[f] = summary_of_median(values_of(table, index, f), usable);
    }
    series->times = must_calloc(usable + 1, sizeof *series->times);
    memcpy(series->times, values_of(table, index, FIGURE_TIME), usable * sizeof *series->times);
}

static void round_measure(const Table *table, size_t round, RoundRunner *run_round, Sampler *sample,
                          void *context)
{
    size_t *due = must_calloc(table->count, sizeof *due), count = 0;
    for (size_t step = 0; step < table->count; step++) {
        size_t index = (step + round) % table->count;
        if (is_due(&table->series[index], round))
            due[count++] = index;
    }
    if (run_round)
        run_round(context, due, count, round, (double)round / (double)table->rounds);
    for (size_t i = 0; i < count; i++) {
        Series *series = &table->series[due[i]];
        double figures[FIGURES_MAX] = {0};
        double done = ((double)round + (double)i / (double)count) / (double)table->rounds;
        RunResult run = sample(context, series->contender, round, done, figures);
        if (run.status != RUN_OK) {
            series->failure = run;
            continue;
        }
        for (size_t f = 0; f < FIGURES_MAX; f++)
            values_of(table, due[i], f)[round] = figures[f];
        series->runs++;
    }
    free(due);
}

void series_measure_together(Series *series, size_t count, RoundRunner *run_round, Sampler *sample,
                             void *context)
{
    Table table = {.series = series, .count = count};
    for (size_t i = 0; i < count; i++)
        table.rounds = size_max(table.rounds, series[i].runs_wanted);
    table.values = must_calloc(count * FIGURES_MAX * table.rounds + 1, sizeof *table.values);
    for (size_t round = 0; round < table.rounds; round++)
        round_measure(&table, round, run_round, sample, context);
    if (run_round)
        rounds_level(&table);
    for (size_t i = 0; i < count; i++)
        sum_up(&table, i);
    free(table.values);
}

void series_measure(Series *series, size_t count, Sampler *sample, void *context)
{
    series_measure_together(series, count, NULL, sample, context);
}

void series_figures_of(const RunResult *run, double figures[FIGURES_MAX])
{
    figures[FIGURE_TIME] = run->seconds;
    figures[FIGURE_RSS] = run->peak_rss_bytes;
    figures[FIGURE_CPU_TIME] = run->cpu_seconds;
    figures[FIGURE_MEAN_RSS] = rss_mean(&run->rss);
    figures[FIGURE_FINAL_RSS] = run->rss.count ? run->rss.samples[run->rss.count - 1].bytes : 0;
}
