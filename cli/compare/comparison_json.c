/* A comparison as JSON. docs/command.md lists the keys. */
#include "cli/compare/comparison.h"

#include "cli/report/json.h"

static void write_summary(FILE *out, const char *key, const Series *series, Summary value)
{
    fprintf(out, ",\n     \"%s\": ", key);
    if (series->failure.status != RUN_OK) {
        fputs("null", out);
        return;
    }
    json_number_member(out, "{", "median", value.median);
    json_number_member(out, ", ", "min", value.least);
    json_number_member(out, ", ", "max", value.most);
    fputc('}', out);
}

static void write_series(FILE *out, const Comparison *comparison, const Series *series)
{
    static const char *const kinds[] = {
        [CONTENDER_GLIBC] = "glibc", [CONTENDER_POLICY] = "policy", [CONTENDER_PEER] = "peer"};
    const RunResult *failure = &series->failure;
    fprintf(out, "    {\"name\": \"%s\", \"kind\": \"%s\", \"library\": ", series->contender->name,
            kinds[series->contender->kind]);
    json_string(out, series->contender->library);
    fprintf(out, ",\n     \"status\": \"%s\", \"runs\": %zu, \"problem\": ",
            result_status_name(failure->status), series->runs);
    json_string(out, failure->status == RUN_OK ? NULL : failure->problem);
    if (failure->status == RUN_FAILED)
        fprintf(out, ", \"exit_status\": %d", failure->code);
    if (failure->status == RUN_KILLED)
        fprintf(out, ", \"signal\": %d", failure->code);
    write_summary(out, "seconds", series, series->figures[FIGURE_TIME]);
    write_summary(out, "cpu_seconds", series, series->figures[FIGURE_CPU_TIME]);
    write_summary(out, "peak_rss_bytes", series, series->figures[FIGURE_RSS]);
    write_summary(out, "mean_rss_bytes", series, series->figures[FIGURE_MEAN_RSS]);
    if (comparison->client)
        write_summary(out, "final_rss_bytes", series, series->figures[FIGURE_FINAL_RSS]);
    fputc('}', out);
}

static void write_verdict(FILE *out, const char *key, Verdict verdict)
{
    fprintf(out, ",\n  \"%s\": ", key);
    if (!verdict.leader) {
        fputs("null", out);
        return;
    }
    fprintf(out, "{\"name\": \"%s\", \"within_noise_of\": [", verdict.leader->contender->name);
    for (size_t i = 0; i < verdict.tied_count; i++)
        fprintf(out, "%s\"%s\"", i ? ", " : "", verdict.tied[i]->contender->name);
    fputs("]}", out);
}

void comparison_write_json(FILE *out, const Comparison *comparison)
{
    json_key(out, "{\n  ", "command");
    json_strings(out, comparison->argv);
    fprintf(out, ",\n  \"together\": %s", comparison->is_together ? "true" : "false");
    if (comparison->client) {
        json_string_member(out, ",\n  ", "ready", comparison->ready);
        json_string_member(out, ", ", "client", comparison->client);
        json_number_member(out, ", ", "idle_seconds", comparison->idle_seconds);
    }
    fprintf(out, ",\n  \"runs\": %zu,\n  \"results\": [", comparison->runs);
    for (size_t i = 0; i < comparison->count; i++) {
        fputs(i ? ",\n" : "\n", out);
        write_series(out, comparison, &comparison->series[i]);
    }
    fputs("\n  ]", out);
    write_verdict(out, "fastest", comparison_verdict(comparison, FIGURE_TIME, false));
    write_verdict(out, "smallest", comparison_verdict(comparison, FIGURE_RSS, false));
    write_verdict(out, "fastest_policy", comparison_verdict(comparison, FIGURE_TIME, true));
    write_verdict(out, "smallest_policy", comparison_verdict(comparison, FIGURE_RSS, true));
    if (comparison->client)
        write_verdict(out, "smallest_mean", comparison_verdict(comparison, FIGURE_MEAN_RSS, false));
    fputs("\n}\n", out);
}
