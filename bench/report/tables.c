#include "bench/report/tables.h"

#include "bench/entrants.h"
#include "bench/race.h"
#include "bench/report/cells.h"
#include "bench/sweep.h"
#include "bench/targets.h"

#include <math.h>
#include <string.h>

static void line_start(const char *name, const char *label)
{
    printf("%-18s %-22s", name, label);
}

static bool has_column(const Results *results, const Group *group, size_t allocator)
{
    return group_admits(group, &results->allocators[allocator]);
}

/* A spread follows the value, unless `spread` is NaN. */
static void column_print(const Results *results, size_t allocator, const char *value, double spread)
{
    enum { SPREAD_WIDTH = 5 };
    int width = (int)strlen(results_name(results, allocator)) - SPREAD_WIDTH;
    int least = allocator == GLIBC ? 9 : 5;
    printf(" %*s", width > least ? width : least, value);
    if (isnan(spread))
        printf("%*s", SPREAD_WIDTH, "");
    else
        printf(" ±%-3s", spread < 0.995 ? label_format("%.0f%%", 100 * spread).text : "big");
}

void tables_heading(const Benchmark *benchmark, const Group *group)
{
    const Results *results = benchmark->settings;
    printf("\n%s (huge pages: %s)\n", group->title, huge_pages_name(results->huge_pages));
    line_start("", "");
    for (size_t i = 0; i < results->allocator_count; i++) {
        if (has_column(results, group, i))
            printf(" %-*s", i == GLIBC ? 14 : 10,
                   label_format("%*s", i == GLIBC ? 9 : 5, results_name(results, i)).text);
    }
    putchar('\n');
}

static void row_print(const Results *results, const Row *row, const char *name)
{
    const Figure *figures = workload_figures(row->workload);
    for (size_t f = 0; figures[f].key; f++) {
        line_start(f == 0 ? name : "", figures[f].label);
        for (size_t i = 0; i < results->allocator_count; i++) {
            const Series *cell = &row->cells[i];
            if (has_column(results, row->workload->group, i))
                column_print(results, i, cell_figure(row, i, f).text,
                             cell->runs > 1 ? summary_spread(cell->figures[f]) : NAN);
        }
        putchar('\n');
    }
    for (size_t i = 0; i < results->allocator_count; i++) {
        if (row->cells[i].failure.status != RUN_OK)
            printf("  %s under %s: %s\n", row->workload->name, results_name(results, i),
                   row->cells[i].failure.problem);
    }
}

static Label setting_label(const Results *results)
{
    return label_format("  huge pages %s", huge_pages_name(results->huge_pages));
}

void tables_row(const Benchmark *benchmark, const Workload *workload)
{
    for (size_t s = 0; s < benchmark->setting_count; s++) {
        const Results *results = &benchmark->settings[s];
        const Row *row = results_row(results, workload->name);
        if (row && !row->skipped)
            row_print(results, row, s ? setting_label(results).text : workload->name);
        else if (row && s == 0)
            printf("%-18s skipped: %s\n", workload->name, row->skipped);
    }
}

static void name_write(FILE *out, const char *name)
{
    fputs(name, out);
}

static void grid_print(Grid grid)
{
    const char *worst = NULL;
    if (isnan(sweep_count_above(&grid, INFINITY, &worst)))
        return;
    printf("\npool's time over that of %s (huge pages: %s)\n%-8s", grid.rival,
           huge_pages_name(grid.rival_setting), "");
    for (size_t size = 0; size < SWEEP_SIZES; size++)
        printf(" %6s", sweep_size_name(size));
    for (size_t pattern = 0; pattern < SWEEP_PATTERNS; pattern++) {
        printf("\n%-8s", sweep_pattern_name(pattern).text);
        for (size_t size = 0; size < SWEEP_SIZES; size++)
            printf(" %6s", cell_number(grid.ratios[pattern][size]).text);
    }
    putchar('\n');
}

void tables_means(const Benchmark *benchmark, const Group *group)
{
    for (size_t s = 0; s < benchmark->setting_count; s++) {
        const Results *results = &benchmark->settings[s];
        printf("geometric mean of %zu (huge pages: %s)\n",
               results_means(results, group, GLIBC).workloads,
               huge_pages_name(results->huge_pages));
        for (size_t line = 0; line < MEAN_LINES; line++) {
            if (!cell_has_mean(group, line))
                continue;
            line_start("", cell_mean_label(line));
            for (size_t i = 0; i < results->allocator_count; i++) {
                if (has_column(results, group, i))
                    column_print(results, i, cell_mean(results, group, i, line).text, NAN);
            }
            putchar('\n');
        }
        cell_write_noise(stdout, results, group);
    }
    cell_write_headline(stdout, benchmark, group, name_write);
    if (group == &group_sweep) {
        grid_print(sweep_against_peer(benchmark));
        grid_print(sweep_against_glibc(benchmark));
    }
}

static void race_print(const char *name, Race race)
{
    if (isnan(race.ratio))
        return;
    printf("%-18s %6.3f", name, race.ratio);
    if (race_verdict(race))
        printf("  %6.3f to %6.3f  %s", race.low, race.high, race_verdict(race));
    putchar('\n');
}

void tables_races(const Benchmark *benchmark, const Group *group)
{
    const Results *results = benchmark->settings;
    if (!group->has_mean && group != &group_pitfalls)
        return;
    for (size_t build = 0; build < results->allocator_count; build++) {
        if (!race_is_entered(results, build))
            continue;
        printf("\n%s's time over that of %s, with a 95%% interval from two runs on\n",
               contender_policy(&results->allocators[build].contender).text,
               results_name(results, build));
        for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
            if (row->workload->group == group)
                race_print(row->workload->name, race_on_row(results, row, build));
        }
        if (group->has_mean)
            race_print("geometric mean", race_on_group(results, group, build));
    }
}

void tables_targets(const Benchmark *benchmark)
{
    Judgement judgements[JUDGEMENTS_MAX];
    size_t count = targets_judge(benchmark, judgements), met = 0, unmeasured = 0;
    printf("\n%-80s %8s %7s\n", "Targets", "figure", "at most");
    for (const Judgement *judgement = judgements; judgement < judgements + count; judgement++) {
        if (isnan(judgement->figure)) {
            unmeasured++;
            continue;
        }
        met += judgement->figure <= judgement->bound;
        printf("%-13s %-66s %8.3f %7.2f  %s", judgement->policy, judgement->text, judgement->figure,
               judgement->bound, judgement_status(judgement));
        if (judgement->workload)
            printf(" (%s)", judgement->workload);
        if (!isnan(judgement->noise))
            printf(", noise ±%.1f%%", 100 * judgement->noise);
        if (judgement->huge_pages != HUGE_PAGES_DEFAULT)
            printf(", huge pages %s", huge_pages_name(judgement->huge_pages));
        puts(judgement->is_partial ? ", on some of its workloads only" : "");
    }
    printf("%zu met, %zu missed, %zu not measured\n", met, count - met - unmeasured, unmeasured);
}
