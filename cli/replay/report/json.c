/* A replay as JSON. docs/traces.md lists the keys. */
#include "cli/replay/report/report.h"

#include "cli/replay/report/fault_words.h"
#include "cli/replay/report/ranking.h"
#include "cli/replay/report/wording.h"
#include "cli/report/json.h"

#include <inttypes.h>
#include <stdlib.h>

static void write_moment(FILE *out, uint64_t call, uint64_t line)
{
    json_count_member(out, ", ", "call", call);
    json_number_member(out, ", ", "line", line ? (double)line : NAN);
}

static void write_fault(FILE *out, const StudentFault *fault)
{
    json_key(out, ",\n     ", "fault");
    if (!fault->found) {
        fputs("null", out);
        return;
    }
    char *sentence = fault_sentence(fault);
    json_string_member(out, "{", "kind", fault_kind(fault->found));
    write_moment(out, fault->number, fault->call.line);
    json_string_member(out, ", ", "function", fault->function);
    json_string_member(out, ",\n      ", "message", sentence);
    free(sentence);
    fputs(",\n      \"blocks\": [", out);
    const char *before = "{";
    for (Role role = 0; role < ROLES; role++) {
        const FaultBlock *block = &fault->blocks[role];
        if (!block->call)
            continue;
        json_string_member(out, before, "role", fault_role(role));
        json_count_member(out, ", ", "id", block->name);
        json_number_member(out, ", ", "offset", (double)block->offset);
        json_count_member(out, ", ", "bytes", block->size);
        write_moment(out, block->call, block->line);
        fputc('}', out);
        before = ", {";
    }
    fputs("]}", out);
}

static void write_outcome(FILE *out, const Outcome *outcome, uint64_t calls, bool wins)
{
    const Footprint *arena = &outcome->arena;
    json_string_member(out, "\n    {", "policy", outcome->policy);
    json_count_member(out, ", ", "failed", arena->failed);
    json_count_member(out, ", ", "peak_live_bytes", arena->peak_live);
    json_count_member(out, ", ", "high_water_bytes", outcome->exact.peak);
    json_number_member(out, ", ", "high_water_utilisation",
                       outcome_utilisation(outcome, &outcome->exact));
    json_count_member(out, ", ", "high_water_failed", outcome->exact.failed);
    fprintf(out, ", \"wins\": %s", wins ? "true" : "false");
    json_count_member(out, ",\n     ", "peak_arena_bytes", arena->peak);
    json_count_member(out, ", ", "index_bytes", outcome->index);
    json_number_member(out, ", ", "utilisation", outcome_utilisation(outcome, arena));
    json_number_member(out, ", ", "ns_per_call", 1e9 * outcome_seconds_per_call(outcome, calls));
    fprintf(out, ",\n     \"at_peak\": {\"call\": %" PRIu64, arena->peak_call);
    static const char *const keys[PARTS] = {
        "live_bytes", "rounding_bytes", "headers_and_index_bytes", "cached_bytes", "holes_bytes"};
    for (int part = 0; part < PARTS; part++)
        json_number_member(out, ", ", keys[part],
                           outcome_knows(outcome, part) ? (double)arena->parts[part] : NAN);
    fputc('}', out);
    json_number_member(out, ",\n     ", "header_bytes",
                       outcome->is_student ? NAN : (double)outcome->shape.header);
    json_number_member(out, ", ", "alignment",
                       outcome->is_student ? NAN : (double)outcome->shape.alignment);
    write_fault(out, &outcome->fault);
    fputc('}', out);
}

static void write_warnings(FILE *out, const Replay *replay)
{
    const char *separator = "";
    fputs(",\n   \"warnings\": [", out);
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        if (!replay->trace.warnings[kind].text[0])
            continue;
        char *text = wording_remark(replay->path, "", &replay->trace.warnings[kind]);
        fputs(separator, out);
        json_string(out, text);
        free(text);
        separator = ", ";
    }
    fputc(']', out);
}

static void write_command(FILE *out, const Process *process)
{
    const char *words[PROCESS_WORDS_MAX];
    process_words(process, words);
    json_key(out, ", ", "command");
    for (size_t i = 0; words[i]; i++) {
        fputs(i ? ", " : "[", out);
        json_string(out, words[i]);
    }
    fputs(words[0] ? "]" : "null", out);
}

static void write_siblings(FILE *out, const Siblings *siblings)
{
    fputs(",\n   \"siblings\": [", out);
    for (size_t i = 0; i < siblings->count; i++) {
        json_string_member(out, i ? ",\n    {" : "\n    {", "file", siblings->all[i].path);
        json_count_member(out, ", ", "bytes", siblings->all[i].bytes);
        write_command(out, &siblings->all[i].process);
        fputc('}', out);
    }
    fputc(']', out);
}

static void write_requests(FILE *out, const Trace *trace)
{
    const char *separator = "";
    fputs(",\n   \"request_sizes\": [", out);
    for (int i = 0; i < SIZE_BUCKETS; i++) {
        if (!trace->requests[i])
            continue;
        fprintf(out, "%s\n    {\"up_to\": %.0f, \"requests\": %" PRIu64 ", \"bytes\": %.0f}",
                separator, ldexp(1, i + SIZE_BUCKET_FIRST_LOG2), trace->requests[i],
                trace->request_bytes[i]);
        separator = ",";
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
    write_command(out, &trace->process);
    json_count_member(out, ",\n   ", "live_at_end_blocks", replay_least_failed(replay)->end_blocks);
    json_count_member(out, ", ", "live_at_end_bytes", replay_least_failed(replay)->end_bytes);
    char *verdict = ranking_verdict(replay);
    json_string_member(out, ",\n   ", "verdict", verdict);
    free(verdict);
    write_warnings(out, replay);
    write_siblings(out, &replay->siblings);
    write_requests(out, trace);
    fputs(",\n   \"policies\": [", out);
    for (size_t i = 0; i < replay->count; i++) {
        fputs(i ? "," : "", out);
        write_outcome(out, &replay->outcomes[i], trace->calls, ranking_wins(replay, i));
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
    fputs("],\n \"summary\": [", out);
    for (size_t policy = 0; policy < replays->count; policy++) {
        json_string_member(out, policy ? ",\n  {" : "\n  {", "policy",
                           replays->outcomes[policy].policy);
        json_number_member(out, ", ", "mean_high_water_utilisation",
                           ranking_mean(replays, count, policy));
        json_count_member(out, ", ", "wins", ranking_win_count(replays, count, policy));
        fputc('}', out);
    }
    fputs("]}\n", out);
}
