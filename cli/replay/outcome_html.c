/* A replay as one HTML file that needs no network. */
#include "cli/replay/outcome.h"

#include "cli/replay/figures.h"
#include "cli/replay/hover_script.h"
#include "cli/report/html.h"

#include <stdlib.h>

static const char style[] =
    "h3{font-size:1em;margin:1.6em 0 .2em}p{margin:.4em 0}figure{margin:0}\n"
    ".wide{overflow-x:auto}th,td{padding:.25em .5em;white-space:nowrap}\n"
    ".panels{display:flex;flex-wrap:wrap;gap:6px 12px}figcaption{margin-left:52px;font-size:14px}\n"
    ".key{font-size:14px}.key span{margin-right:1em;white-space:nowrap}\n"
    ".key i{display:inline-block;width:.8em;height:.8em;margin-right:.35em;border:1px solid #777}\n"
    "svg{font-size:12px;text-anchor:middle}text{fill:#333}text.y{text-anchor:end}\n"
    "path{fill:none;stroke:#555}path.area{stroke:none}image{image-rendering:pixelated}\n"
    ".warning{border-left:4px solid #d55e00;padding-left:.6em;overflow-wrap:anywhere}\n"
    "#tip{position:fixed;pointer-events:none;white-space:nowrap;background:#222;color:#fff;"
    "font-size:13px;padding:.2em .6em;border-radius:3px}\n";

static unsigned share(size_t budget, size_t takers, unsigned least, unsigned most)
{
    size_t each = budget / takers;
    return each < least ? least : each > most ? most : (unsigned)each;
}

/* A cell costs 4/3 of a byte and a column about 50, so these budgets come to 1.1 MB. */
void replay_picture_size(size_t pictures, unsigned *width, unsigned *height)
{
    *width = share(7000, pictures, 16, 288);
    *height = share(560000, pictures * *width, 16, 240);
}

static void columns_write(FILE *out, const Replay *replay)
{
    fprintf(out,
            "<div class=\"wide\"><table>\n<tr><td colspan=\"%d\"><th colspan=\"%d\" "
            "style=\"text-align:center\">the arena at its peak\n<tr>",
            REPLAY_TOTALS, PARTS);
    for (int column = 0; column < REPLAY_COLUMNS; column++)
        fprintf(out, "<th>%s", replay_heading(column));
    for (size_t i = 0; i < replay->count; i++) {
        fputs("\n<tr>", out);
        for (int column = 0; column < REPLAY_COLUMNS; column++)
            fprintf(out, "<td>%s", replay_cell(replay, &replay->outcomes[i], column).text);
    }
    fputs("\n</table></div>\n", out);
}

static void warnings_write(FILE *out, const Replay *replay)
{
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        if (!replay->trace.warnings[kind].text[0])
            continue;
        char *text = replay_remark(replay->path, "", &replay->trace.warnings[kind]);
        fputs("<p class=\"warning\">", out);
        html_text(out, text);
        fputs("</p>\n", out);
        free(text);
    }
}

static void section_write(FILE *out, const Replay *replay)
{
    static const struct {
        const char *heading, *note;
        void (*write)(FILE *, const Replay *);
    } figures[] = {
        {"The heap: address against time",
         "Dark is packed; pale is space that the policy holds and does not use. "
         "Blocks with a mapping of their own are not drawn.",
         figure_heaps},
        {"Live bytes against arena size",
         "Both include blocks with a mapping of their own. The index is left out.", figure_growth},
        {"Waste at the peak", "Everything but the live bytes is waste.", figure_waste},
        {"Request sizes", "Each bar counts the sizes above those of the bar before.",
         figure_requests},
    };
    fputs("<section>\n<h2>", out);
    html_text(out, replay->path);
    fputs("</h2>\n<p>", out);
    replay_describe(out, &replay->trace);
    fputs("</p>\n", out);
    warnings_write(out, replay);
    columns_write(out, replay);
    for (size_t i = 0; replay->trace.calls > 0 && i < COUNT_OF(figures); i++) {
        fprintf(out, "<h3>%s</h3>\n<p class=\"note\">%s</p>\n", figures[i].heading,
                figures[i].note);
        figures[i].write(out, replay);
    }
    fputs("</section>\n", out);
}

void replay_write_html(FILE *out, const Replay *replays, size_t count)
{
    html_begin(out, "fitalloc replay", style);
    for (size_t i = 0; i < count; i++)
        section_write(out, &replays[i]);
    fprintf(out, "<div id=\"tip\" hidden></div>\n<script>\n%s</script>\n", HOVER_SCRIPT);
    html_end(out);
}
