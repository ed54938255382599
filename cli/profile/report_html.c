/* A profile as a page: for each view a flame graph, which flame.js draws, and the call sites. */
#include "cli/profile/report.h"

#include "cli/profile/flame_script.h"
#include "cli/report/html.h"
#include "cli/report/shell.h"

#include <stdlib.h>

static const char style[] =
    "body{max-width:1400px}#source{max-height:12em;overflow:auto}\n"
    ".tools{display:flex;flex-wrap:wrap;gap:.4em 1em;align-items:center;margin-bottom:.5em}\n"
    ".tools input,.tools button{font:inherit}\n"
    ".flame{position:relative;font-size:12px;line-height:19px;max-height:min(75vh,640px);"
    "overflow:hidden auto}\n"
    ".flame button{all:unset;position:absolute;height:19px;box-sizing:border-box;cursor:pointer;"
    "overflow:hidden;white-space:nowrap;text-overflow:ellipsis;text-indent:3px;color:#000;"
    "box-shadow:inset -1px 0 #fff;background:hsl(var(--hue) 85% 72%)}\n"
    ".flame .runtime{background:#d8d8d8}.flame .match{background:#56b4e9}"
    ".flame .outer{opacity:.6}\n"
    ".flame button:hover,.flame button:focus-visible{outline:2px solid #000;outline-offset:-2px}\n"
    ".details{height:5.5em;overflow:auto}\n"
    "th:first-child,td:first-child{text-align:right}td{white-space:nowrap;vertical-align:top}\n"
    "th:last-child,td:last-child{text-align:left;white-space:normal;overflow-wrap:anywhere}\n"
    "td{border:0;padding-block:0}.site td{border-top:1px solid #ddd;padding-top:.3em}\n"
    ".circumstances{white-space:pre-line}\n"
    ".caller{color:#555}.place{color:#0060a0}\n";

static void write_row(FILE *out, const ReportRow *row)
{
    const Frame *frame = row->site->frame;
    fprintf(
        out,
        "<tr class=\"%s\"><td>%s</td><td>%s</td><td>%s</td><td style=\"padding-left:%u.8em\">%s",
        row->indent ? "caller" : "site", row->bytes.text, row->share.text, row->blocks.text,
        row->indent, row->indent ? "from " : "");
    html_text(out, frame->function ? frame->name : "");
    fputs(" <span class=\"place\">", out);
    html_text(out, frame->place);
    fprintf(out, "</span>%s", frame->is_inlined ? " (inlined)" : "");
    if (row->site->via) {
        fputs(", via ", out);
        html_text(out, row->site->via->name);
    }
    fputs("</td></tr>\n", out);
}

static void write_view(FILE *out, const Report *report, const Chapter *chapter, const View *view)
{
    fputs("<section>\n<h2>", out);
    report_write_heading(out, report, chapter, view);
    fputs("</h2>\n<p class=\"circumstances\">", out);
    report_write_circumstances(out, report, view);
    fputs("</p>\n", out);
    if (view->stack_count > 0 && view->stacks[0].amount.bytes > 0)
        fputs(
            "<div class=\"tools\"><input type=\"search\" placeholder=\"Function, file or module\" "
            "aria-label=\"Search\"><button class=\"reset\">Reset zoom</button>"
            "<label><input type=\"checkbox\"> Innermost calls "
            "first</label><output></output></div>\n"
            "<div class=\"flame\"></div>\n<pre class=\"details\"></pre>\n"
            "<table>\n<tr><th>bytes</th><th>share</th><th>blocks</th><th>call site</th></tr>\n",
            out);
    else
        fputs("<table>\n", out);
    report_visit_rows(out, report, view, write_row);
    fputs("</table>\n<p class=\"note\">", out);
    report_write_rest(out, report, view);
    fputs("</p>\n</section>\n", out);
}

static void write_chapter(FILE *out, const Report *report, const Chapter *chapter)
{
    for (const View *view = chapter->views; view < chapter->views + VIEW_KINDS; view++) {
        if (view->part_count > 0)
            write_view(out, report, chapter, view);
    }
}

void report_write_html(FILE *out, const Report *report)
{
    char *source = shell_line(report->command ? report->command : report->paths);
    html_begin(out, "fitalloc profile", style);
    fputs("<pre id=\"source\">", out);
    html_text(out, source);
    fputs("</pre>\n<p class=\"note\">Each box is a function, as wide as its part of the heading's "
          "memory, with that of the functions that it calls, which lie beneath it. Standard "
          "libraries are grey. Click a box to zoom in.\n",
          out);
    report_write_method(out, report);
    fputs("</p>\n<noscript><p>The flame graph needs JavaScript.</p></noscript>\n", out);
    write_chapter(out, report, report->chapters);
    if (report->service->count > 1) {
        fputs("<h2>Processes</h2>\n<pre>", out);
        report_write_processes(out, report, html_text);
        fputs("</pre>\n", out);
        for (size_t i = 1; i < report->chapter_count; i++)
            write_chapter(out, report, &report->chapters[i]);
    }
    fputs("<script type=\"application/json\" id=\"data\">", out);
    report_write_json(out, report);
    fprintf(out, "</script>\n<script>\n%s</script>\n", FLAME_SCRIPT);
    html_end(out);
    free(source);
}
