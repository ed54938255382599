#include "cli/replay/table.h"

#include "cli/errors.h"
#include "cli/json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { POLICY, PEAK_LIVE, PEAK_ARENA, UTILISATION, TIME, FAILED };

const char *table_heading(int column)
{
    static const char *const headings[TABLE_COLUMNS] = {
        "policy", "peak live", "peak arena",        "utilisation", "time per call", "failed",
        "live",   "rounding",  "headers and index", "cached",      "holes"};
    return headings[column];
}

Label table_cell(const Replay *replay, const Outcome *outcome, int column)
{
    double utilisation = outcome_utilisation(outcome);
    double seconds = outcome_seconds_per_call(outcome, replay->trace.calls);
    switch (column) {
    case POLICY:
        return label_format("%s", outcome->policy);
    case PEAK_LIVE:
        return label_bytes((double)outcome->peak_live);
    case PEAK_ARENA:
        return label_bytes((double)outcome->peak_arena);
    case UTILISATION:
        return isnan(utilisation) ? label_format("-") : label_format("%.1f%%", 100 * utilisation);
    case TIME:
        return isnan(seconds) ? label_format("-") : label_seconds(seconds);
    case FAILED:
        return label_count(outcome->failed);
    default:
        return label_bytes((double)outcome->parts[column - TABLE_TOTALS]);
    }
}

static void count_print(FILE *out, const char *before, uint64_t count, const char *noun)
{
    fprintf(out, "%s%s %s%s", before, label_count(count).text, noun, count == 1 ? "" : "s");
}

void table_describe(FILE *out, const Trace *trace)
{
    fprintf(out, "%s trace", trace->format);
    count_print(out, ", ", trace->calls, "call");
    if (trace->threads > 1)
        count_print(out, " from ", trace->threads, "thread");
    if (trace->failed_when_recorded)
        fprintf(out, ", %s failed when recorded", label_count(trace->failed_when_recorded).text);
    if (trace->unknown_blocks) {
        count_print(out, ", ", trace->unknown_blocks, "block");
        fputs(" from before it began", out);
    }
}

char *table_remark(const char *path, const char *kind, const Remark *remark)
{
    if (remark->line == 0)
        return must_format("%s: %s%s", path, kind, remark->text);
    return must_format("%s:%" PRIu64 ": %s%s", path, remark->line, kind, remark->text);
}

static int column_width(int column)
{
    int heading = (int)strlen(table_heading(column)), widest_figure = sizeof "1023 KiB";
    return 2 + (heading > widest_figure ? heading : widest_figure);
}

static void columns_print(FILE *out, const Replay *replay, const char *corner, int first, int end)
{
    const int name_width = sizeof "boundary-tag";
    fprintf(out, "\n%-*s", name_width, corner);
    for (int column = first; column < end; column++)
        fprintf(out, "%*s", column_width(column), table_heading(column));
    for (size_t i = 0; i < replay->count; i++) {
        const Outcome *outcome = &replay->outcomes[i];
        fprintf(out, "\n%-*s", name_width, outcome->policy);
        for (int column = first; column < end; column++)
            fprintf(out, "%*s", column_width(column), table_cell(replay, outcome, column).text);
    }
    fputc('\n', out);
}

void table_print(FILE *out, const Replay *replay)
{
    fprintf(out, "%s: ", replay->path);
    table_describe(out, &replay->trace);
    fputc('\n', out);
    columns_print(out, replay, table_heading(POLICY), PEAK_LIVE, TABLE_TOTALS);
    columns_print(out, replay, "at the peak", TABLE_TOTALS, TABLE_COLUMNS);
}

static void member_print(FILE *out, const char *key, uint64_t value)
{
    fprintf(out, ", \"%s\": %" PRIu64, key, value);
}

static void outcome_print_json(FILE *out, const Outcome *outcome, uint64_t calls)
{
    fputs("\n    {\"policy\": ", out);
    json_string(out, outcome->policy);
    member_print(out, "failed", outcome->failed);
    member_print(out, "peak_live_bytes", outcome->peak_live);
    member_print(out, "peak_arena_bytes", outcome->peak_arena);
    member_print(out, "index_bytes", outcome->index);
    fputs(", \"utilisation\": ", out);
    json_number(out, outcome_utilisation(outcome));
    fputs(", \"ns_per_call\": ", out);
    json_number(out, 1e9 * outcome_seconds_per_call(outcome, calls));
    fprintf(out, ",\n     \"at_peak\": {\"call\": %" PRIu64, outcome->peak_call);
    static const char *const keys[PARTS] = {
        "live_bytes", "rounding_bytes", "headers_and_index_bytes", "cached_bytes", "holes_bytes"};
    for (int part = 0; part < PARTS; part++)
        member_print(out, keys[part], outcome->parts[part]);
    fputs("}}", out);
}

static void warnings_print_json(FILE *out, const Replay *replay)
{
    const char *separator = "";
    fputs(",\n   \"warnings\": [", out);
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        if (!replay->trace.warnings[kind].text[0])
            continue;
        char *text = table_remark(replay->path, "", &replay->trace.warnings[kind]);
        fputs(separator, out);
        json_string(out, text);
        free(text);
        separator = ", ";
    }
    fputc(']', out);
}

static void replay_print_json(FILE *out, const Replay *replay)
{
    const Trace *trace = &replay->trace;
    fputs("\n  {\"file\": ", out);
    json_string(out, replay->path);
    fputs(", \"format\": ", out);
    json_string(out, trace->format);
    member_print(out, "calls", trace->calls);
    member_print(out, "allocations", trace->allocations);
    member_print(out, "reallocations", trace->reallocations);
    member_print(out, "frees", trace->frees);
    member_print(out, "failed_when_recorded", trace->failed_when_recorded);
    member_print(out, "unknown_blocks", trace->unknown_blocks);
    fputs(", \"threads\": ", out);
    json_number(out, trace->threads ? (double)trace->threads : NAN);
    warnings_print_json(out, replay);
    fputs(",\n   \"policies\": [", out);
    for (size_t i = 0; i < replay->count; i++) {
        fputs(i ? "," : "", out);
        outcome_print_json(out, &replay->outcomes[i], trace->calls);
    }
    fputs("]}", out);
}

void table_print_json(FILE *out, const Replay *replays, size_t count, uint64_t limit)
{
    fprintf(out, "{\"limit_bytes\": %" PRIu64 ", \"traces\": [", limit);
    for (size_t i = 0; i < count; i++) {
        fputs(i ? "," : "", out);
        replay_print_json(out, &replays[i]);
    }
    fputs("]}\n", out);
}
