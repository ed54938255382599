#include "bench/report/markdown.h"

#include "bench/report/cells.h"
#include "bench/targets.h"

#include <math.h>
#include <string.h>

/* A user names the added allocators, and their names must not turn into markup. */
static void text_write(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("\\`*_[]<>|&~$", *text))
            fputc('\\', out);
        fputc((unsigned char)*text < ' ' ? ' ' : *text, out);
    }
}

/* Ends a heading with a column for each allocator of the group, and writes the rule under it. */
static void heading_finish(FILE *out, const Results *results, const Group *group, const char *rule)
{
    for (size_t i = 0; i < results->allocator_count; i++) {
        if (!results_include(results, group, i))
            continue;
        fputc(' ', out);
        text_write(out, results_name(results, i));
        fputs(" |", out);
    }
    fprintf(out, "\n%s", rule);
    for (size_t i = 0; i < results->allocator_count; i++)
        fputs(results_include(results, group, i) ? "--:|" : "", out);
    fputc('\n', out);
}

static void means_write(FILE *out, const Results *results, const Group *group)
{
    fprintf(out, "| geometric mean of %zu |", results_means(results, group, GLIBC).workloads);
    heading_finish(out, results, group, "|---|");
    for (size_t line = 0; line < MEAN_LINES; line++) {
        if (!cell_has_mean(group, line))
            continue;
        fprintf(out, "| %s |", cell_mean_label(line));
        for (size_t i = 0; i < results->allocator_count; i++) {
            if (results_include(results, group, i))
                fprintf(out, " %s |", cell_mean(results, group, i, line).text);
        }
        fputc('\n', out);
    }
    fputc('\n', out);
    cell_write_noise(out, results, group);
}

/* Ends a line with `count` figures in each cell. */
static void cells_write(FILE *out, const Results *results, const Row *row, size_t first,
                        size_t count)
{
    for (size_t i = 0; i < results->allocator_count; i++) {
        if (!results_include(results, row->workload->group, i))
            continue;
        for (size_t f = first; f < first + count; f++)
            fprintf(out, "%s %s", f > first ? "," : "", cell_figure(row, i, f).text);
        fputs(" |", out);
    }
    fputc('\n', out);
}

static void timed_row_write(FILE *out, const Results *results, const Row *row)
{
    size_t pool = results_allocator(results, "pool");
    fprintf(out, "| `%s` | %s |", row->workload->name,
            cell_number(row_against_peers(results, row, pool, FIGURE_TIME)).text);
    cells_write(out, results, row, FIGURE_TIME, workload_is_timed(row->workload) ? 2 : 1);
}

static void figure_rows_write(FILE *out, const Results *results, const Row *row)
{
    const Figure *figures = workload_figures(row->workload);
    for (size_t f = 0; figures[f].key; f++) {
        fprintf(out, "| %s | %s%s |", f ? "" : label_format("`%s`", row->workload->name).text,
                figures[f].label, workload_is_timed(row->workload) ? ", over glibc's" : "");
        cells_write(out, results, row, f, 1);
    }
}

static void group_write(FILE *out, const Results *results, const Group *group)
{
    fprintf(out, "\n### %s (huge pages: %s)\n\n", group->title,
            huge_pages_name(results->huge_pages));
    if (group->has_mean) {
        means_write(out, results, group);
        fprintf(out, "Each cell below is %s.\n\n| workload | pool's time / fastest peer's |",
                group == &group_sweep ? "nanoseconds a block"
                                      : "time, then peak RSS, as ratios to glibc's");
    } else {
        fputs("| workload | figure |", out);
    }
    heading_finish(out, results, group, group->has_mean ? "|---|--:|" : "|---|---|");
    for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
        if (row->workload->group == group && !row->skipped)
            (group->has_mean ? timed_row_write : figure_rows_write)(out, results, row);
    }
}

static bool group_ran(const Results *results, const Group *group)
{
    bool ran = false;
    for (size_t i = 0; i < results->allocator_count; i++)
        ran |= results_include(results, group, i);
    return ran;
}

static void judgement_write(FILE *out, const Judgement *judgement)
{
    /* A ratio gets a digit more than its bound, so that a near miss shows as one. */
    Label figure = judgement->figure < 2 ? label_format("%.3f", judgement->figure)
                                         : cell_number(judgement->figure);
    const char *stress = judgement->figure > judgement->bound ? "**" : "";
    fprintf(out, "`%s` %s%s%s", judgement->policy, stress, figure.text, stress);
    if (!isnan(judgement->noise))
        fprintf(out, " ±%.1f%%", 100 * judgement->noise);
    if (judgement->workload)
        fprintf(out, " (`%s`)", judgement->workload);
}

static bool share_line(const Judgement *one, const Judgement *other)
{
    return strcmp(one->key, other->key) == 0 && one->bound == other->bound &&
           one->huge_pages == other->huge_pages;
}

static void targets_write(FILE *out, const Benchmark *benchmark)
{
    Judgement judgements[JUDGEMENTS_MAX];
    size_t count = targets_judge(benchmark, judgements), met = 0, measured = 0;
    const Judgement *last = NULL;
    fputs("### Targets\n\n| target | at most | figures; a miss is in bold |\n|---|--:|---", out);
    for (const Judgement *next = judgements; next < judgements + count; next++) {
        if (isnan(next->figure))
            continue;
        measured++;
        met += next->figure <= next->bound;
        if (last && share_line(last, next)) {
            fputs(", ", out);
        } else {
            fprintf(out, "%s|\n| %s", last ? " " : "", next->text);
            if (next->huge_pages != HUGE_PAGES_DEFAULT)
                fprintf(out, ", huge pages %s", huge_pages_name(next->huge_pages));
            fprintf(out, "%s | %s | ", next->is_partial ? " (some workloads only)" : "",
                    cell_number(next->bound).text);
        }
        judgement_write(out, next);
        last = next;
    }
    fprintf(out, " |\n\n%zu of these %zu are met.\n", met, measured);
}

void markdown_write(FILE *out, const Benchmark *benchmark)
{
    targets_write(out, benchmark);
    const Results *first = benchmark->settings;
    for (size_t i = 0; i < first->row_count; i++) {
        const Group *group = first->rows[i].workload->group;
        if (i > 0 && first->rows[i - 1].workload->group == group)
            continue;
        for (size_t s = 0; s < benchmark->setting_count; s++) {
            if (group_ran(&benchmark->settings[s], group))
                group_write(out, &benchmark->settings[s], group);
        }
        if (group->has_mean) {
            fputc('\n', out);
            cell_write_headline(out, benchmark, group, text_write);
        }
    }
}
