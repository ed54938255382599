#include "bench/report/tables.h"

#include "bench/targets.h"
#include "cli/report/label.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void line_start(const char *name, const char *label)
{
    printf("%-15s %-9s", name, label);
}

/* A spread follows the value, unless `spread` is NaN. */
static void column_print(const Results *results, size_t contender, const char *value, double spread)
{
    enum { SPREAD_WIDTH = 5 };
    int width = (int)strlen(results->contenders[contender].name) - SPREAD_WIDTH;
    int least = contender == GLIBC ? 9 : 5;
    printf(" %*s", width > least ? width : least, value);
    if (isnan(spread))
        printf("%*s", SPREAD_WIDTH, "");
    else
        printf(" ±%-3s", spread < 0.995 ? label_format("%.0f%%", 100 * spread).text : "big");
}

static Label number_text(double number)
{
    if (isnan(number))
        return label_format("-");
    return label_format("%.*f", number < 10 ? 2 : number < 1000 ? 1 : 0, number);
}

void tables_heading(const Results *results, const Group *group)
{
    printf("\n%s\n", group->title);
    line_start("", "");
    for (size_t i = 0; i < results->contender_count; i++)
        printf(" %-*s", i == GLIBC ? 14 : 10,
               label_format("%*s", i == GLIBC ? 9 : 5, results->contenders[i].name).text);
    putchar('\n');
}

static Label cell_text(const Row *row, size_t contender, size_t figure)
{
    double median = row_median(row, contender, figure);
    if (row->cells[contender].failure.status != RUN_OK)
        return label_format("FAIL");
    if (!workload_is_timed(row->workload) || isnan(median))
        return number_text(median);
    if (contender != GLIBC)
        return number_text(row_ratio(row, contender, figure).median);
    return figure == FIGURE_TIME ? label_seconds(median) : label_bytes(median);
}

void tables_row(const Results *results, const Row *row)
{
    const char *name = row->workload->name;
    if (row->skipped) {
        printf("%-15s skipped: %s\n", name, row->skipped);
        return;
    }
    const Figure *figures = workload_figures(row->workload);
    for (size_t f = 0; figures[f].key; f++) {
        line_start(f == 0 ? name : "", figures[f].label);
        for (size_t i = 0; i < results->contender_count; i++) {
            const Series *cell = &row->cells[i];
            column_print(results, i, cell_text(row, i, f).text,
                         cell->runs > 1 ? summary_spread(cell->figures[f]) : NAN);
        }
        putchar('\n');
    }
    for (size_t i = 0; i < results->contender_count; i++) {
        if (row->cells[i].failure.status != RUN_OK)
            printf("  %s under %s: %s\n", name, results->contenders[i].name,
                   row->cells[i].failure.problem);
    }
}

void tables_means(const Results *results, const Group *group)
{
    static const char *const labels[] = {"  time / glibc's", "  RSS / glibc's",
                                         "  time / fastest peer's", "  time / fastest on each"};
    printf("geometric mean of %zu\n", results_means(results, group, GLIBC).workloads);
    for (size_t line = 0; line < COUNT_OF(labels); line++) {
        printf("%-25s", labels[line]);
        for (size_t i = 0; i < results->contender_count; i++) {
            Means means = results_means(results, group, i);
            double values[] = {means.time.median, means.rss.median,
                               results_against_best_peer(results, group, i),
                               means.against_each_fastest};
            column_print(results, i,
                         isnan(values[line]) ? "-" : label_format("%.3f", values[line]).text, NAN);
        }
        putchar('\n');
    }
}

void tables_targets(const Results *results)
{
    Judgement judgements[JUDGEMENTS_MAX];
    size_t count = targets_judge(results, judgements), met = 0, unmeasured = 0;
    printf("\n%-67s %7s %7s\n", "Targets", "figure", "at most");
    for (const Judgement *judgement = judgements; judgement < judgements + count; judgement++) {
        if (isnan(judgement->figure)) {
            unmeasured++;
            continue;
        }
        met += judgement->figure <= judgement->bound;
        printf("%-13s %-53s %7.3f %7.2f  %s", judgement->policy, judgement->text, judgement->figure,
               judgement->bound, judgement_status(judgement));
        if (judgement->workload)
            printf(" (%s)", judgement->workload);
        puts(judgement->is_partial ? ", on some of its workloads only" : "");
    }
    printf("%zu met, %zu missed, %zu not measured\n", met, count - met - unmeasured, unmeasured);
}
