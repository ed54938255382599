#include "bench/report/json.h"

#include "bench/race.h"
#include "bench/targets.h"
#include "cli/report/json.h"

#include <unistd.h>

static void summary_write(FILE *out, const char *key, Summary summary)
{
    json_key(out, ", ", key);
    json_number_member(out, "{", "median", summary.median);
    json_number_member(out, ", ", "least", summary.least);
    json_number_member(out, ", ", "most", summary.most);
    fputc('}', out);
}

static void cell_write(FILE *out, const Row *row, size_t allocator)
{
    const Series *cell = &row->cells[allocator];
    json_string_member(out, "{", "status", result_status_name(cell->failure.status));
    json_count_member(out, ", ", "runs", cell->runs);
    if (cell->failure.status != RUN_OK)
        json_string_member(out, ", ", "problem", cell->failure.problem);
    const Figure *figures = workload_figures(row->workload);
    for (size_t f = 0; cell->runs && figures[f].key; f++)
        summary_write(out, figures[f].key, cell->figures[f]);
    if (cell->runs && workload_is_timed(row->workload)) {
        summary_write(out, "time_ratio", row_ratio(row, allocator, FIGURE_TIME));
        summary_write(out, "rss_ratio", row_ratio(row, allocator, FIGURE_RSS));
    }
    const RssCurve *curve = &row->curves[allocator];
    for (size_t i = 0; i < curve->count; i++)
        fprintf(out, "%s[%.2f, %.0f]%s", i ? ", " : ", \"rss_over_time\": [",
                curve->samples[i].seconds, curve->samples[i].bytes,
                i + 1 == curve->count ? "]" : "");
    fputc('}', out);
}

/* With a NULL row, the group's mean. */
static void races_write(FILE *out, const Results *results, const Group *group, const Row *row)
{
    fputc('{', out);
    for (size_t build = 0, written = 0; build < results->allocator_count; build++) {
        if (!race_is_entered(results, build) || (row && !workload_takes_turns(row->workload)))
            continue;
        Race race = row ? race_on_row(results, row, build) : race_on_group(results, group, build);
        json_key(out, written++ ? ", " : "", results_name(results, build));
        json_number_member(out, "{", "time_ratio", race.ratio);
        json_number_member(out, ", ", "low", race.low);
        json_number_member(out, ", ", "high", race.high);
        json_string_member(out, ", ", "verdict", race_verdict(race));
        fputc('}', out);
    }
    fputc('}', out);
}

static void mean_races_write(FILE *out, const Results *results, const Group *group)
{
    races_write(out, results, group, NULL);
}

static void row_write(FILE *out, const Results *results, const Row *row)
{
    json_string_member(out, "\n    {", "name", row->workload->name);
    json_string_member(out, ", ", "group", row->workload->group->name);
    json_string_member(out, ", ", "skipped", row->skipped);
    json_number_member(out, ", ", "control_ratio", row_control(results, row));
    json_key(out, ", ", "races");
    races_write(out, results, NULL, row);
    fputs(", \"results\": {", out);
    for (size_t i = 0, written = 0; i < results->allocator_count; i++) {
        if (!row_includes(row, i))
            continue;
        json_key(out, written++ ? ",\n      " : "\n      ", results_name(results, i));
        cell_write(out, row, i);
    }
    fputs("}}", out);
}

static void means_write(FILE *out, const Results *results, const Group *group)
{
    for (size_t i = 0; i < results->allocator_count; i++) {
        Means means = results_means(results, group, i);
        json_key(out, i ? ",\n      " : "{\n      ", results_name(results, i));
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

static void targets_write(FILE *out, const Benchmark *benchmark)
{
    Judgement judgements[JUDGEMENTS_MAX];
    size_t count = targets_judge(benchmark, judgements);
    for (size_t i = 0; i < count; i++) {
        const Judgement *judgement = &judgements[i];
        json_string_member(out, i ? ",\n    {" : "\n    {", "name", judgement->key);
        json_string_member(out, ", ", "policy", judgement->policy);
        json_string_member(out, ", ", "description", judgement->text);
        json_number_member(out, ", ", "figure", judgement->figure);
        json_number_member(out, ", ", "bound", judgement->bound);
        json_number_member(out, ", ", "noise", judgement->noise);
        json_string_member(out, ", ", "huge_pages", huge_pages_name(judgement->huge_pages));
        json_string_member(out, ", ", "status", judgement_status(judgement));
        json_string_member(out, ", ", "workload", judgement->workload);
        fprintf(out, ", \"partial\": %s}", judgement->is_partial ? "true" : "false");
    }
}

static void variables_write(FILE *out, const char *key, const Variables *variables)
{
    json_key(out, ", ", key);
    fputc('[', out);
    for (size_t i = 0; variables->entries[i]; i++) {
        fputs(i ? ", " : "", out);
        json_string(out, variables->entries[i]);
    }
    fputc(']', out);
}

static void allocators_write(FILE *out, const Results *results)
{
    for (size_t i = 0; i < results->allocator_count; i++) {
        const Allocator *allocator = &results->allocators[i];
        json_string_member(out, i ? ",\n    {" : "\n    {", "name", allocator->contender.name);
        json_string_member(out, ", ", "library", allocator->contender.library);
        variables_write(out, "environment", &allocator->variables);
        variables_write(out, "huge_environment", &allocator->huge_variables);
        json_string_member(out, ", ", "huge_library", allocator->huge_library);
        fputc('}', out);
    }
}

static void noise_write(FILE *out, const Results *results, const Group *group)
{
    Noise noise = results_noise(results, group);
    json_number_member(out, "{", "of_workload", noise.of_workload);
    json_number_member(out, ", ", "of_mean", noise.of_mean);
    fputc('}', out);
}

static void by_group_write(FILE *out, const char *key, const Results *results,
                           void (*member)(FILE *, const Results *, const Group *))
{
    json_key(out, ",\n  ", key);
    json_key(out, "{\n    ", group_programs.name);
    member(out, results, &group_programs);
    json_key(out, ",\n    ", group_bound.name);
    member(out, results, &group_bound);
    json_key(out, ",\n    ", group_sweep.name);
    member(out, results, &group_sweep);
    fputc('}', out);
}

static void setting_write(FILE *out, const char *before, const Results *results)
{
    json_string_member(out, before, "huge_pages", huge_pages_name(results->huge_pages));
    fputs(",\n  \"workloads\": [", out);
    for (size_t i = 0; i < results->row_count; i++) {
        fputs(i ? "," : "", out);
        row_write(out, results, &results->rows[i]);
    }
    fputc(']', out);
    by_group_write(out, "means", results, means_write);
    by_group_write(out, "noise", results, noise_write);
    by_group_write(out, "races", results, mean_races_write);
}

static void headline_write(FILE *out, const char *before, const Benchmark *benchmark,
                           const Group *group)
{
    Headline headline = benchmark_headline(benchmark, group);
    json_key(out, before, group->name);
    json_number_member(out, "{", "time_ratio", headline.ratio);
    json_string_member(out, ", ", "peer", headline.peer);
    json_string_member(out, ", ", "peer_huge_pages",
                       headline.peer ? huge_pages_name(headline.peer_setting) : NULL);
    fputc('}', out);
}

void json_write_benchmark(FILE *out, const Benchmark *benchmark)
{
    json_string_member(out, "{\n  ", "version", FITALLOC_VERSION);
    json_count_member(out, ",\n  ", "cores", (uint64_t)sysconf(_SC_NPROCESSORS_ONLN));
    fprintf(out, ",\n  \"in_turns\": %s", benchmark->runs_alone ? "false" : "true");
    fputs(",\n  \"allocators\": [", out);
    allocators_write(out, benchmark->settings);
    setting_write(out, "],\n  ", benchmark->settings);
    fputs(",\n  \"other_settings\": [", out);
    for (size_t i = 1; i < benchmark->setting_count; i++) {
        setting_write(out, i > 1 ? ", {" : "{", &benchmark->settings[i]);
        fputc('}', out);
    }
    headline_write(out, "],\n  \"headline\": {", benchmark, &group_programs);
    headline_write(out, ", ", benchmark, &group_bound);
    headline_write(out, ", ", benchmark, &group_sweep);
    fputs("},\n  \"targets\": [", out);
    targets_write(out, benchmark);
    fputs("]\n}\n", out);
}
