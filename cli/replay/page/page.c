#include "cli/replay/page/page.h"

#include "cli/replay/page/assets.h"
#include "cli/replay/page/fault_figure.h"
#include "cli/replay/page/figures.h"
#include "cli/replay/report/ranking.h"
#include "cli/replay/report/tables.h"
#include "cli/replay/report/wording.h"
#include "cli/report/html.h"

#include <stdlib.h>

static const char *const terms[][2] = {
    {"live", "The bytes that the trace has asked for and not yet freed. Peak live is their most."},
    {"high-water mark",
     "The largest size of a heap that grows only by what a request lacks, and holds blocks of "
     "every size. Courses measure this. The verdict and all the pictures are of this heap."},
    {"arena", "What the library really takes: a heap that grows in large steps, the mappings of "
              "very large blocks, and the index. On a small trace it mostly shows the step."},
    {"utilisation",
     "Peak live divided by the high-water mark, or by the peak arena. The two peaks can come from "
     "different moments: a heap often grows after the most bytes were live."},
    {"hole", "Free space that a request of any size may take."},
    {"gap",
     "In your own allocator's heap, what lies between two live blocks: free space or headers."},
    {"cached", "Free space that a policy keeps for one size, on a list or in a slab."},
    {"rounding", "What live blocks have beyond the bytes that were asked for."},
    {"headers and index", "Boundary tags, unusable ends of slabs, and the record of the holes."},
    {"first, best, worst", "The lowest, the smallest or the largest hole that fits."},
    {"next", "The first hole that fits, going round the heap from where the last search ended."},
    {"quick", "First fit, behind a list of freed blocks for each small size."},
    {"boundary-tag", "The highest hole that fits, cut from its top; each block has two tags."},
    {"pool", "Slabs of equal blocks for each size class, and first fit for large requests."},
};

static unsigned share(size_t budget, size_t takers, unsigned least, unsigned most)
{
    size_t each = budget / takers;
    return each < least ? least : each > most ? most : (unsigned)each;
}

/* A cell costs 4/3 of a byte and a column about 50, so these budgets come to 0.9 MB. */
void replay_picture_size(size_t pictures, unsigned *width, unsigned *height)
{
    *width = share(7000, pictures, 16, 288);
    *height = share(420000, pictures * *width, 16, 240);
}

/* A call costs about 30 bytes for each policy. */
unsigned replay_steps_max(size_t traces)
{
    return share(1800, traces, 60, TRACE_SHORT_CALLS);
}

static void warnings_write(FILE *out, const Replay *replay)
{
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        if (!replay->trace.warnings[kind].text[0])
            continue;
        char *text = wording_remark(replay->path, "", &replay->trace.warnings[kind]);
        fputs("<p class=\"warning\">", out);
        html_text(out, text);
        fputs("</p>\n", out);
        free(text);
    }
}

static void heading_write(FILE *out, const Replay *replay)
{
    char *command = wording_command(&replay->trace.process), *verdict = ranking_verdict(replay);
    fputs("<h2>", out);
    html_text(out, replay->path);
    fputs("</h2>\n<p>", out);
    wording_describe(out, &replay->trace);
    fputs(". ", out);
    wording_live_at_end(out, replay);
    fputs("</p>\n", out);
    if (*command) {
        fputs("<pre>", out);
        html_text(out, command);
        fputs("</pre>\n", out);
    }
    warnings_write(out, replay);
    if (replay->siblings.count) {
        fputs("<p>" TABLE_OF_SIBLINGS_TITLE "</p>\n", out);
        grid_write_html(out, table_of_siblings(&replay->siblings, 200));
    }
    fputs("<p class=\"verdict\">", out);
    html_text(out, verdict);
    fputs("</p>\n", out);
    if (wording_is_shaped(replay)) {
        fputs("<p class=\"note\">", out);
        wording_shape(out, replay);
        fputs("</p>\n", out);
    }
    free(command);
    free(verdict);
}

static void arena_write(FILE *out, const Replay *replay)
{
    fputs("<h3>In the library's arena</h3>\n", out);
    grid_write_html(out, table_of_arenas(replay));
    grid_write_html(out, table_of_parts(replay));
    if (wording_moments_differ(replay)) {
        fputs("<p class=\"note\">", out);
        wording_moments(out, replay);
        fputs("</p>\n", out);
    }
}

static void figures_write(FILE *out, const Replay *replay)
{
    static const struct {
        const char *heading, *note;
        void (*write)(FILE *, const Replay *);
    } figures[] = {
        {"Call by call",
         "Each strip is a heap after the call, with the lowest address on the left; the strips "
         "zoom out as the heaps grow. "
         "A choice is a call for which more than one hole fits.",
         figure_steps},
        {"The heap: address against time",
         "Dark is packed; pale is space that the policy holds and does not use. Blocks that the "
         "library would map are drawn too.",
         figure_heaps},
        {"Live bytes against heap size", "The gap between the two is waste.", figure_growth},
        {"Waste at the high-water mark",
         "Each bar is from the fullest moment of that policy's largest heap. These moments "
         "differ, so live can be below peak live.",
         figure_waste},
        {"Request sizes",
         "How many requests there are, and then how many bytes they ask for. "
         "Each bar covers the sizes above those of the bar before.",
         figure_requests},
    };
    for (size_t i = 0; replay->trace.calls > 0 && i < COUNT_OF(figures); i++) {
        if (figures[i].write == figure_steps && !replay->calls)
            continue;
        fprintf(out, "<h3>%s</h3>\n<p class=\"note\">%s</p>\n", figures[i].heading,
                figures[i].note);
        figures[i].write(out, replay);
    }
}

static void section_write(FILE *out, const Replay *replay)
{
    bool high_water_leads = table_of_high_water_leads(&replay->trace);
    fputs("<section>\n", out);
    heading_write(out, replay);
    for (size_t i = 0; i < replay->count; i++)
        if (replay->outcomes[i].fault.found)
            figure_fault(out, &replay->outcomes[i]);
    grid_write_html(out, table_of_high_water(replay));
    if (!high_water_leads)
        arena_write(out, replay);
    figures_write(out, replay);
    if (high_water_leads)
        arena_write(out, replay);
    fputs("</section>\n", out);
}

void replay_write_html(FILE *out, const Replay *replays, size_t count)
{
    html_begin(out, "fitalloc replay", PAGE_CSS);
    fputs("<p class=\"note\">The terms are defined at the foot of the page.</p>\n", out);
    if (count > 1) {
        fputs("<p>" TABLE_OF_TRACES_TITLE "</p>\n", out);
        grid_write_html(out, table_of_traces(replays, count));
    }
    for (size_t i = 0; i < count; i++)
        section_write(out, &replays[i]);
    fputs("<h2>Terms</h2>\n<dl>\n", out);
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        fprintf(out, "<dt>%s<dd>%s\n", terms[i][0], terms[i][1]);
    fprintf(out, "</dl>\n<div id=\"tip\" hidden></div>\n<script>\n%s%s</script>\n", HOVER_JS,
            STEPS_JS);
    html_end(out);
}
