#include "bench/export.h"

#include "bench/targets.h"
#include "cli/errors.h"
#include "cli/json.h"
#include "cli/scatter.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* Each member is written after `before`, which holds the punctuation since the last one. */
static void key_write(FILE *out, const char *before, const char *key)
{
    fputs(before, out);
    json_string(out, key);
    fputs(": ", out);
}

static void text_write(FILE *out, const char *before, const char *key, const char *text)
{
    key_write(out, before, key);
    json_string(out, text);
}

static void number_write(FILE *out, const char *before, const char *key, double number)
{
    key_write(out, before, key);
    json_number(out, number);
}

static void summary_write(FILE *out, const char *key, Summary summary)
{
    key_write(out, ", ", key);
    number_write(out, "{", "median", summary.median);
    number_write(out, ", ", "least", summary.least);
    number_write(out, ", ", "most", summary.most);
    fputc('}', out);
}

static void cell_write(FILE *out, const Row *row, size_t contender)
{
    const Series *cell = &row->cells[contender];
    text_write(out, "{", "status", run_status_name(cell->failure.status));
    number_write(out, ", ", "runs", (double)cell->runs);
    if (cell->failure.status != RUN_OK)
        text_write(out, ", ", "problem", cell->failure.problem);
    const Figure *figures = workload_figures(row->workload);
    for (size_t f = 0; cell->runs && figures[f].key; f++)
        summary_write(out, figures[f].key, cell->figures[f]);
    if (cell->runs && workload_is_timed(row->workload)) {
        summary_write(out, "time_ratio", row_ratio(row, contender, FIGURE_TIME));
        summary_write(out, "rss_ratio", row_ratio(row, contender, FIGURE_RSS));
    }
    fputc('}', out);
}

static void row_write(FILE *out, const Results *results, const Row *row)
{
    text_write(out, "\n    {", "name", row->workload->name);
    text_write(out, ", ", "group", row->workload->group->name);
    text_write(out, ", ", "skipped", row->skipped);
    fputs(", \"results\": {", out);
    for (size_t i = 0, written = 0; i < results->contender_count; i++) {
        if (row->cells[i].runs == 0 && row->cells[i].failure.status == RUN_OK)
            continue;
        key_write(out, written++ ? ",\n      " : "\n      ", results->contenders[i].name);
        cell_write(out, row, i);
    }
    fputs("}}", out);
}

static void means_write(FILE *out, const Results *results, const Group *group)
{
    for (size_t i = 0; i < results->contender_count; i++) {
        Means means = results_means(results, group, i);
        key_write(out, i ? ",\n      " : "{\n      ", results->contenders[i].name);
        number_write(out, "{", "workloads", (double)means.workloads);
        summary_write(out, "time_ratio", means.time);
        summary_write(out, "rss_ratio", means.rss);
        number_write(out, ", ", "time_to_fastest_peer",
                     results_against_best_peer(results, group, i));
        number_write(out, ", ", "time_to_fastest_on_each", means.against_each_fastest);
        fputc('}', out);
    }
    fputc('}', out);
}

static void targets_write(FILE *out, const Results *results)
{
    Judgement judgements[JUDGEMENTS_MAX];
    size_t count = targets_judge(results, judgements);
    for (size_t i = 0; i < count; i++) {
        const Judgement *judgement = &judgements[i];
        text_write(out, i ? ",\n    {" : "\n    {", "name", judgement->key);
        text_write(out, ", ", "policy", judgement->policy);
        text_write(out, ", ", "description", judgement->text);
        number_write(out, ", ", "figure", judgement->figure);
        number_write(out, ", ", "bound", judgement->bound);
        text_write(out, ", ", "status", judgement_status(judgement));
        text_write(out, ", ", "workload", judgement->workload);
        fprintf(out, ", \"partial\": %s}", judgement->is_partial ? "true" : "false");
    }
}

void export_json(FILE *out, const Results *results)
{
    text_write(out, "{\n  ", "version", FITALLOC_VERSION);
    number_write(out, ",\n  ", "cores", (double)sysconf(_SC_NPROCESSORS_ONLN));
    fputs(",\n  \"allocators\": [", out);
    for (size_t i = 0; i < results->contender_count; i++) {
        text_write(out, i ? ",\n    {" : "\n    {", "name", results->contenders[i].name);
        text_write(out, ", ", "library", results->contenders[i].library);
        fputc('}', out);
    }
    fputs("],\n  \"workloads\": [", out);
    for (size_t i = 0; i < results->row_count; i++) {
        fputs(i ? "," : "", out);
        row_write(out, results, &results->rows[i]);
    }
    key_write(out, "],\n  \"means\": {\n    ", group_programs.name);
    means_write(out, results, &group_programs);
    key_write(out, ",\n    ", group_bound.name);
    means_write(out, results, &group_bound);
    fputs("},\n  \"targets\": [", out);
    targets_write(out, results);
    fputs("]\n}\n", out);
}

void export_svg(FILE *out, const Results *results)
{
    const Group *group =
        results_means(results, &group_programs, GLIBC).workloads ? &group_programs : &group_bound;
    ScatterPoint points[CONTENDERS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < results->contender_count; i++) {
        Means means = results_means(results, group, i);
        if (!isnan(means.time.median))
            points[count++] = (ScatterPoint){.label = results->contenders[i].name,
                                             .kind = results->contenders[i].kind,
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
