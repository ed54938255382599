/* A replay as JSON. docs/traces.md lists the keys. */
#include "cli/replay/outcome.h"

#include "cli/report/json.h"

#include <inttypes.h>
#include <stdlib.h>

static void write_outcome(FILE *out, const Outcome *outcome, uint64_t calls)
{
    json_string_member(out, "\n    {", "policy", outcome->policy);
    json_count_member(out, ", ", "failed", outcome->failed);
    json_count_member(out, ", ", "peak_live_bytes", outcome->peak_live);
    json_count_member(out, ", ", "peak_arena_bytes", outcome->peak_arena);
    json_count_member(out, ", ", "index_bytes", outcome->index);
    json_number_member(out, ", ", "utilisation", outcome_utilisation(outcome));
    json_number_member(out, ", ", "ns_per_call", 1e9 * outcome_seconds_per_call(outcome, calls));
    fprintf(out, ",\n     \"at_peak\": {\"call\": %" PRIu64, outcome->peak_call);
    static const char *const keys[PARTS] = {
        "live_bytes", "rounding_bytes", "headers_and_index_bytes", "cached_bytes", "holes_bytes"};
    for (int part = 0; part < PARTS; part++)
        json_count_member(out, ", ", keys[part], outcome->parts[part]);
    fputs("}}", out);
}

static void write_warnings(FILE *out, const Replay *replay)
{
    const char *separator = "";
    fputs(",\n   \"warnings\": [", out);
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        if (!replay->trace.warnings[kind].text[0])
            continue;
        char *text = replay_remark(replay->path, "", &replay->trace.warnings[kind]);
        fputs(separator, out);
        json_string(out, text);
        free(text);
        separator = ", ";
    }
    fputc(']', out);
}

static void write_replay(FILE *out, const Replay *replay)
{
    const Trace *trace = &replay->trace;
    json_string_member(out, "\n  {", "file", replay->path);
    json_string_member(out, ", ", "format", trace->format);
    json_count_member(out, ", ", "calls", trace->calls);
    json_count_member(out, ", ", "allocations", trace->allocations);
    json_count_member(out, ", ", "reallocations", trace->reallocations);
    json_count_member(out, ", ", "frees", trace->frees);
    json_count_member(out, ", ", "failed_when_recorded", trace->failed_when_recorded);
    json_count_member(out, ", ", "unknown_blocks", trace->unknown_blocks);
    json_number_member(out, ", ", "threads", trace->threads ? (double)trace->threads : NAN);
    write_warnings(out, replay);
    fputs(",\n   \"policies\": [", out);
    for (size_t i = 0; i < replay->count; i++) {
        fputs(i ? "," : "", out);
        write_outcome(out, &replay->outcomes[i], trace->calls);
    }
    fputs("]}", out);
}

void replay_write_json(FILE *out, const Replay *replays, size_t count, uint64_t limit)
{
    fprintf(out, "{\"limit_bytes\": %" PRIu64 ", \"traces\": [", limit);
    for (size_t i = 0; i < count; i++) {
        fputs(i ? "," : "", out);
        write_replay(out, &replays[i]);
    }
    fputs("]}\n", out);
}
