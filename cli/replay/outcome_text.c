/* A replay as a table. */
#include "cli/replay/outcome.h"

#include "cli/report/errors.h"

#include <inttypes.h>
#include <string.h>

enum { POLICY, PEAK_LIVE, PEAK_ARENA, UTILISATION, TIME, FAILED };

const char *replay_heading(int column)
{
    static const char *const headings[REPLAY_COLUMNS] = {
        "policy", "peak live", "peak arena",        "utilisation", "time per call", "failed",
        "live",   "rounding",  "headers and index", "cached",      "holes"};
    return headings[column];
}

Label replay_cell(const Replay *replay, const Outcome *outcome, int column)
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
        return label_bytes((double)outcome->parts[column - REPLAY_TOTALS]);
    }
}

static void count_print(FILE *out, const char *before, uint64_t count, const char *noun)
{
    fprintf(out, "%s%s %s%s", before, label_count(count).text, noun, count == 1 ? "" : "s");
}

void replay_describe(FILE *out, const Trace *trace)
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

char *replay_remark(const char *path, const char *kind, const Remark *remark)
{
    if (remark->line == 0)
        return must_format("%s: %s%s", path, kind, remark->text);
    return must_format("%s:%" PRIu64 ": %s%s", path, remark->line, kind, remark->text);
}

static int column_width(int column)
{
    int heading = (int)strlen(replay_heading(column)), widest_figure = sizeof "1023 KiB";
    return 2 + (heading > widest_figure ? heading : widest_figure);
}

static void columns_print(FILE *out, const Replay *replay, const char *corner, int first, int end)
{
    const int name_width = sizeof "boundary-tag";
    fprintf(out, "\n%-*s", name_width, corner);
    for (int column = first; column < end; column++)
        fprintf(out, "%*s", column_width(column), replay_heading(column));
    for (size_t i = 0; i < replay->count; i++) {
        const Outcome *outcome = &replay->outcomes[i];
        fprintf(out, "\n%-*s", name_width, outcome->policy);
        for (int column = first; column < end; column++)
            fprintf(out, "%*s", column_width(column), replay_cell(replay, outcome, column).text);
    }
    fputc('\n', out);
}

void replay_write_text(FILE *out, const Replay *replay)
{
    fprintf(out, "%s: ", replay->path);
    replay_describe(out, &replay->trace);
    fputc('\n', out);
    columns_print(out, replay, replay_heading(POLICY), PEAK_LIVE, REPLAY_TOTALS);
    columns_print(out, replay, "at the peak", REPLAY_TOTALS, REPLAY_COLUMNS);
}
