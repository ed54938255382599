/* A replay for the terminal. */
#include "cli/replay/report/report.h"

#include "cli/replay/report/fault_words.h"
#include "cli/replay/report/ranking.h"
#include "cli/replay/report/tables.h"
#include "cli/replay/report/wording.h"
#include "cli/report/errors.h"

#include <stdlib.h>

enum { COMMAND_COLUMNS = 70 };

static void paragraph_write(FILE *out, Grid grid)
{
    fputc('\n', out);
    grid_write_text(out, grid);
}

static void fault_write(FILE *out, const Outcome *outcome)
{
    char *sentence = fault_sentence(&outcome->fault);
    char *line = must_format("Fault in %s: %s", outcome->policy, sentence);
    fprintf(out, "%s\n", wording_printable(line));
    free(line);
    free(sentence);
}

static void heading_write(FILE *out, const Replay *replay)
{
    char *command = wording_command(&replay->trace.process), *verdict = ranking_verdict(replay);
    char *path = wording_printable(must_format("%s", replay->path));
    fprintf(out, "%s: ", path);
    wording_describe(out, &replay->trace);
    if (*command)
        fprintf(out, "\nCommand: %s", command);
    fprintf(out, "\nVerdict: %s\n", wording_printable(verdict));
    for (size_t i = 0; i < replay->count; i++)
        if (replay->outcomes[i].fault.found)
            fault_write(out, &replay->outcomes[i]);
    if (wording_is_shaped(replay)) {
        wording_shape(out, replay);
        fputc('\n', out);
    }
    free(path);
    free(command);
    free(verdict);
}

static void replay_write(FILE *out, const Replay *replay)
{
    bool high_water_leads = table_of_high_water_leads(&replay->trace);
    heading_write(out, replay);
    if (high_water_leads) {
        paragraph_write(out, table_of_high_water(replay));
        fputs("\nIn the library's arena, which grows in large steps and has an index:\n", out);
    }
    paragraph_write(out, table_of_arenas(replay));
    paragraph_write(out, table_of_parts(replay));
    if (wording_moments_differ(replay)) {
        wording_moments(out, replay);
        fputc('\n', out);
    }
    if (!high_water_leads)
        paragraph_write(out, table_of_high_water(replay));
    paragraph_write(out, table_of_requests(&replay->trace));
    fputc('\n', out);
    wording_live_at_end(out, replay);
    fputc('\n', out);
    /* Last, where a terminal leaves it in sight. */
    if (replay->siblings.count) {
        fputs("\n" TABLE_OF_SIBLINGS_TITLE "\n", out);
        paragraph_write(out, table_of_siblings(&replay->siblings, COMMAND_COLUMNS));
    }
}

void replay_write_text(FILE *out, const Replay *replays, size_t count)
{
    if (count > 1) {
        fputs(TABLE_OF_TRACES_TITLE "\n", out);
        paragraph_write(out, table_of_traces(replays, count));
    }
    for (size_t i = 0; i < count; i++) {
        fputs(count > 1 ? "\n" : "", out);
        replay_write(out, &replays[i]);
    }
}
