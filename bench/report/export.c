#include "bench/report/export.h"

#include "bench/targets.h"
#include "cli/report/errors.h"
#include "cli/report/json.h"
#include "cli/report/scatter.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static void summary_write(FILE *out, const char *key, Summary summary)
{
    json_key(out, ", ", key);
    json_number_member(out, "{", "median", summary.median);
    json_number_member(out, ", ", "least", summary.least);
    json_number_member(out, ", ", "most", summary.most);
    fputc('}', out);
}

static void cell_write(FILE *out, const Row *row, size_t contender)
{
    const Series *cell = &row->cells[contender];
    json_string_member(out, "{", "status", run_status_name(cell->failure.status));
    json_count_member(out, ", ", "runs", cell->runs);
    if (cell->failure.status != RUN_OK)
        json_string_member(out, ", ", "problem", cell->failure.problem);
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
    json_string_member(out, "\n    {", "name", row->workload->name);
    json_string_member(out, ", ", "group", row->workload->group->name);
    json_string_member(out, ", ", "skipped", row->skipped);
    fputs(", \"results\": {", out);
    for (size_t i = 0, written = 0; i < results->contender_count; i++) {
        if (row->cells[i].runs == 0 && row->cells[i].failure.status == RUN_OK)
            continue;
        json_key(out, written++ ? ",\n      " : "\n      ", results->contenders[i].name);
        cell_write(out, row, i);
    }
    fputs("}}", out);
}

static void means_write(FILE *out, const Results *results, const Group *group)
{
    for (size_t i = 0; i < results->contender_count; i++) {
        Means means = results_means(results, group, i);
        json_key(out, i ? ",\n      " : "{\n      ", results->contenders[i].name);
        json_count_member(out, "{", "workloads", means.workloads);
        summary_write(out, "time_ratio", means.time);
        summary_write(out, "rss_ratio", means.rss);
        json_number_member(out, ", ", "time_to_fastest_peer",
                           results_against_best_peer(results, group, i));
        json_number_member(out, ", ", "time_to_fastest_on_each", means.against_each_fastest);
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
        json_string_member(out, i ? ",\n    {" : "\n    {", "name", judgement->key);
        json_string_member(out, ", ", "policy", judgement->policy);
        json_string_member(out, ", ", "description", judgement->text);
        json_number_member(out, ", ", "figure", judgement->figure);
        json_number_member(out, ", ", "bound", judgement->bound);
        json_string_member(out, ", ", "status", judgement_status(judgement));
        json_string_member(out, ", ", "workload", judgement->workload);
        fprintf(out, ", \"partial\": %s}", judgement->is_partial ? "true" : "false");
    }
}

void export_json(FILE *out, const Results *results)
{
    json_string_member(out, "{\n  ", "version", FITALLOC_VERSION);
    json_count_member(out, ",\n  ", "cores", (uint64_t)sysconf(_SC_NPROCESSORS_ONLN));
    fputs(",\n  \"allocators\": [", out);
    for (size_t i = 0; i < results->contender_count; i++) {
        json_string_member(out, i ? ",\n    {" : "\n    {", "name", results->contenders[i].name);
        json_string_member(out, ", ", "library", results->contenders[i].library);
        fputc('}', out);
    }
    fputs("],\n  \"workloads\": [", out);
    for (size_t i = 0; i < results->row_count; i++) {
        fputs(i ? "," : "", out);
        row_write(out, results, &results->rows[i]);
    }
    json_key(out, "],\n  \"means\": {\n    ", group_programs.name);
    means_write(out, results, &group_programs);
    json_key(out, ",\n    ", group_bound.name);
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
