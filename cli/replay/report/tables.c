#include "cli/replay/report/tables.h"

#include "cli/replay/report/ranking.h"
#include "cli/replay/report/wording.h"

#include <stdlib.h>

static Grid grid_with_headings(size_t rows, const char *const *headings, size_t columns)
{
    Grid grid = grid_make(1 + rows, columns);
    for (size_t i = 0; i < columns; i++)
        grid_add(&grid, headings[i]);
    return grid;
}

static void utilisation_add(Grid *grid, double utilisation, bool failed, bool wins)
{
    grid_add(grid, label_format("%s%s%s", failed ? "!" : "", wording_percent(utilisation).text,
                                wins ? GRID_WINNER : "")
                       .text);
}

static void exact_add(Grid *grid, const Replay *replay, size_t policy, bool marks_failed)
{
    const Outcome *outcome = &replay->outcomes[policy];
    if (outcome->fault.found)
        grid_add(grid, "fault");
    else
        utilisation_add(grid, footprint_utilisation(&outcome->exact),
                        marks_failed && outcome->exact.failed, ranking_wins(replay, policy));
}

static void means_add(Grid *grid, const Replay *replays, size_t count)
{
    double highest = 0;
    for (size_t policy = 0; policy < replays->count; policy++)
        highest = fmax(highest, ranking_mean(replays, count, policy));
    grid_add(grid, "mean");
    for (size_t policy = 0; policy < replays->count; policy++) {
        double mean = ranking_mean(replays, count, policy);
        bool failed = false;
        for (size_t i = 0; i < count; i++)
            failed |= replays[i].outcomes[policy].exact.failed > 0;
        utilisation_add(grid, mean, failed, mean == highest);
    }
    grid_add(grid, "wins or ties");
    for (size_t policy = 0; policy < replays->count; policy++)
        grid_add(grid, label_count(ranking_win_count(replays, count, policy)).text);
}

Grid table_of_traces(const Replay *replays, size_t count)
{
    Grid grid = grid_make(count + 3, 1 + replays->count);
    grid_add(&grid, "trace");
    for (size_t policy = 0; policy < replays->count; policy++)
        grid_add(&grid, replays->outcomes[policy].policy);
    for (const Replay *replay = replays; replay < replays + count; replay++) {
        grid_add(&grid, replay->path);
        for (size_t policy = 0; policy < replay->count; policy++)
            exact_add(&grid, replay, policy, true);
    }
    means_add(&grid, replays, count);
    return grid;
}

Grid table_of_high_water(const Replay *replay)
{
    static const char *const headings[] = {"policy", "peak live", "high-water mark",
                                           "high-water utilisation", "failed"};
    bool any_failed = false;
    for (size_t i = 0; i < replay->count; i++)
        any_failed |= replay->outcomes[i].exact.failed > 0;
    Grid grid = grid_with_headings(replay->count, headings, COUNT_OF(headings) - !any_failed);
    for (size_t i = 0; i < replay->count; i++) {
        const Footprint *exact = &replay->outcomes[i].exact;
        grid_add(&grid, replay->outcomes[i].policy);
        grid_add(&grid, wording_bytes(exact->peak_live).text);
        grid_add(&grid, wording_bytes(exact->peak).text);
        exact_add(&grid, replay, i, false);
        if (any_failed)
            grid_add(&grid, label_count(exact->failed).text);
    }
    return grid;
}

Grid table_of_arenas(const Replay *replay)
{
    static const char *const headings[] = {"policy",      "peak live",     "peak arena",
                                           "utilisation", "time per call", "failed"};
    Grid grid = grid_with_headings(replay->count, headings, COUNT_OF(headings));
    for (size_t i = 0; i < replay->count; i++) {
        const Outcome *outcome = &replay->outcomes[i];
        double seconds = outcome_seconds_per_call(outcome, replay->trace.calls);
        grid_add(&grid, outcome->policy);
        grid_add(&grid, label_bytes((double)outcome->arena.peak_live).text);
        grid_add(&grid, label_bytes((double)outcome->arena.peak).text);
        grid_add(&grid, wording_percent(outcome_utilisation(outcome, &outcome->arena)).text);
        grid_add(&grid, isnan(seconds) ? "-" : label_seconds(seconds).text);
        grid_add(&grid, label_count(outcome->arena.failed).text);
    }
    return grid;
}

Grid table_of_parts(const Replay *replay)
{
    const char *headings[1 + PARTS + 1] = {"at the peak", [1 + PARTS] = "call"};
    for (int part = 0; part < PARTS; part++)
        headings[1 + part] = wording_part(part);
    Grid grid = grid_with_headings(replay->count, headings, COUNT_OF(headings));
    for (size_t i = 0; i < replay->count; i++) {
        const Footprint *arena = &replay->outcomes[i].arena;
        grid_add(&grid, replay->outcomes[i].policy);
        for (int part = 0; part < PARTS; part++)
            grid_add(&grid, outcome_knows(&replay->outcomes[i], part)
                                ? label_bytes((double)arena->parts[part]).text
                                : "-");
        grid_add(&grid, label_count(arena->peak_call).text);
    }
    return grid;
}

Grid table_of_requests(const Trace *trace)
{
    static const char *const headings[] = {"size up to", "requests", "bytes"};
    Grid grid = grid_with_headings(SIZE_BUCKETS, headings, COUNT_OF(headings));
    for (int i = 0; i < SIZE_BUCKETS; i++) {
        if (!trace->requests[i])
            continue;
        grid_add(&grid, wording_bucket(i).text);
        grid_add(&grid, label_count(trace->requests[i]).text);
        grid_add(&grid, label_bytes(trace->request_bytes[i]).text);
    }
    return grid;
}

static void command_add(Grid *grid, const Process *process, size_t most)
{
    static const char mark[] = "...";
    char *command = wording_command(process);
    if (strlen(command) > most) {
        size_t end = most - strlen(mark);
        while (end && ((unsigned char)command[end] & 0xc0) == 0x80) /* inside a character */
            end--;
        memcpy(command + end, mark, sizeof mark);
    }
    grid_add(grid, *command ? command : "(not recorded)");
    free(command);
}

Grid table_of_siblings(const Siblings *siblings, size_t command_max)
{
    enum { SHOWN = 12 };
    static const char *const headings[] = {"trace", "size", "command"};
    Grid grid = grid_with_headings(SHOWN + 1, headings, COUNT_OF(headings));
    grid.ends_in_prose = true;
    double hidden_bytes = 0;
    for (size_t i = 0; i < siblings->count; i++) {
        const Sibling *sibling = &siblings->all[i];
        if (i >= SHOWN) {
            hidden_bytes += (double)sibling->bytes;
            continue;
        }
        grid_add(&grid, sibling->path);
        grid_add(&grid, label_bytes((double)sibling->bytes).text);
        command_add(&grid, &sibling->process, command_max);
    }
    if (siblings->count > SHOWN) {
        grid_add(&grid, label_format("%zu more", siblings->count - SHOWN).text);
        grid_add(&grid, label_bytes(hidden_bytes).text);
        grid_add(&grid, "(--json lists them all)");
    }
    return grid;
}

bool table_of_high_water_leads(const Trace *trace)
{
    return trace->has_ids;
}
