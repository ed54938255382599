#include "cli/replay/report/wording.h"

#include "cli/report/errors.h"
#include "cli/report/shell.h"
#include "src/text/utf8.h"

#include <inttypes.h>
#include <stdlib.h>

Label wording_bytes(uint64_t bytes)
{
    return bytes < MIB ? label_format("%s B", label_count(bytes).text) : label_bytes((double)bytes);
}

Label wording_percent(double fraction)
{
    return isnan(fraction) ? label_format("-") : label_format("%.1f%%", 100 * fraction);
}

Label wording_bucket(int bucket)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    int bits = bucket + SIZE_BUCKET_FIRST_LOG2;
    return label_format("%d %s", 1 << bits % 10, units[bits / 10]);
}

const char *wording_part(int part)
{
    static const char *const names[PARTS] = {"live", "rounding", "headers and index", "cached",
                                             "holes"};
    return names[part];
}

static void count_print(FILE *out, const char *before, uint64_t count, const char *noun)
{
    fprintf(out, "%s%s %s%s", before, label_count(count).text, noun, count == 1 ? "" : "s");
}

void wording_describe(FILE *out, const Trace *trace)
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
    if (trace->shell_without_exit)
        fputs(", without exit() as is usual for a shell", out);
}

void wording_live_at_end(FILE *out, const Replay *replay)
{
    const Footprint *footprint = replay_least_failed(replay);
    count_print(out, "Still live at the end: ", footprint->end_blocks, "block");
    fprintf(out, ", %s.", wording_bytes(footprint->end_bytes).text);
}

static bool is_shaped(const Outcome *outcome)
{
    return !outcome->is_student && !shape_is_library(outcome->shape);
}

bool wording_is_shaped(const Replay *replay)
{
    for (size_t i = 0; i < replay->count; i++)
        if (is_shaped(&replay->outcomes[i]))
            return true;
    return false;
}

void wording_shape(FILE *out, const Replay *replay)
{
    const Outcome *outcome = replay->outcomes;
    while (!is_shaped(outcome))
        outcome++;
    fprintf(out,
            "For the high-water mark, blocks have a header of %zu bytes and are aligned to %zu",
            outcome->shape.header, outcome->shape.alignment);
    const char *before = ", but not under ";
    for (outcome = replay->outcomes; outcome < replay->outcomes + replay->count; outcome++) {
        if (outcome->is_student || is_shaped(outcome))
            continue;
        fprintf(out, "%s%s", before, outcome->policy);
        before = " or ";
    }
    fputc('.', out);
}

bool wording_moments_differ(const Replay *replay)
{
    for (size_t i = 0; i < replay->count; i++)
        if (replay->outcomes[i].arena.parts[PART_LIVE] != replay->outcomes[i].arena.peak_live)
            return true;
    return false;
}

void wording_moments(FILE *out, const Replay *replay)
{
    fprintf(out,
            "Live bytes peak at call %s. Where live is lower here, the arena peaked at a "
            "different moment.",
            label_count(replay_least_failed(replay)->peak_live_call).text);
}

/* A terminal also obeys the controls above DEL, and may take a stray byte for one of them. */
char *wording_printable(char *text)
{
    char *out = text;
    for (const char *at = text; *at;) {
        const char *start = at;
        uint32_t code = utf8_next(&at);
        if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == UTF8_REPLACEMENT)
            *out++ = code == '\t' ? ' ' : '?';
        else
            while (start < at)
                *out++ = *start++;
    }
    *out = '\0';
    return text;
}

char *wording_command(const Process *process)
{
    const char *words[PROCESS_WORDS_MAX];
    process_words(process, words);
    char *line = wording_printable(shell_line(words));
    char *command = must_format("%s%s", line, process->command_is_cut ? "..." : "");
    free(line);
    return command;
}

char *wording_remark(const char *path, const char *kind, const Remark *remark)
{
    if (remark->line == 0)
        return must_format("%s: %s%s", path, kind, remark->text);
    return must_format("%s:%" PRIu64 ": %s%s", path, remark->line, kind, remark->text);
}
