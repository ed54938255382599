/* A comparison as a page: time against memory, and the table. */
#include "cli/compare/comparison.h"

#include "cli/report/errors.h"
#include "cli/report/html.h"
#include "cli/report/rss_chart.h"
#include "cli/report/scatter.h"
#include "cli/report/shell.h"

#include <stdlib.h>

static char *hover_text(const Series *series)
{
    Summary time = series->figures[FIGURE_TIME], memory = series->figures[FIGURE_RSS];
    return must_format("%s\ntime %s (%s to %s)\npeak RSS %s (%s to %s)", series->contender->name,
                       label_seconds(time.median).text, label_seconds(time.least).text,
                       label_seconds(time.most).text, label_bytes(memory.median).text,
                       label_bytes(memory.least).text, label_bytes(memory.most).text);
}

static void write_scatter(FILE *out, const Comparison *comparison)
{
    const Series *fastest = comparison_verdict(comparison, FIGURE_TIME, false).leader;
    if (!fastest)
        return;
    bool in_seconds = fastest->figures[FIGURE_TIME].median >= 1;
    ScatterPoint points[CONTENDERS_MAX];
    Scatter scatter = {"Time against memory", "peak RSS (MiB)",
                       in_seconds ? "time (s)" : "time (ms)", points, 0};
    for (size_t i = 0; i < comparison->count; i++) {
        const Series *series = &comparison->series[i];
        if (series->failure.status != RUN_OK)
            continue;
        points[scatter.count++] = (ScatterPoint){
            .label = series->contender->name,
            .hover = hover_text(series),
            .kind = series->contender->kind,
            .memory = summary_divided(series->figures[FIGURE_RSS], MIB),
            .time = summary_divided(series->figures[FIGURE_TIME], in_seconds ? 1 : 1e-3),
        };
    }
    scatter_write(out, &scatter);
    fputs("<p class=\"note\">A mark is a median, and its whiskers span all the runs. "
          "Point at a mark for its values.</p>\n",
          out);
    for (size_t i = 0; i < scatter.count; i++)
        free((char *)points[i].hover);
}

static void write_rss_chart(FILE *out, const Comparison *comparison)
{
    RssLine lines[CONTENDERS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < comparison->count; i++) {
        const Contender *contender = comparison->series[i].contender;
        if (comparison->series[i].failure.status == RUN_OK)
            lines[count++] = (RssLine){contender->name, contender->kind, comparison->curves[i]};
    }
    rss_chart_write(out, "RSS against time", lines, count);
    fprintf(out,
            "<p class=\"note\">Each line is the run of median time, and follows %s. "
            "Point at a line or its name to pick it out.</p>\n",
            comparison->client ? "the server with its workers, from the client's start"
                               : "the largest process");
}

static void write_row(FILE *out, const Comparison *comparison, const Series *series)
{
    fprintf(out, "<tr><td>%s</td>", series->contender->name);
    if (series->failure.status == RUN_OK) {
        Label cells[COMPARISON_COLUMNS];
        comparison_cells(comparison, series, cells);
        for (size_t i = 0; i < comparison_columns(comparison); i++)
            fprintf(out, "<td>%s</td>", cells[i].text);
    } else {
        fprintf(out, "<td class=\"problem\" colspan=\"%zu\">", comparison_columns(comparison));
        html_text(out, series->failure.problem);
        fputs("</td>", out);
    }
    fputs("</tr>\n", out);
}

void comparison_write_html(FILE *out, const Comparison *comparison)
{
    char *command = shell_line(comparison->argv);
    html_begin(out, "fitalloc compare",
               "body{max-width:760px}.problem{text-align:left;color:#a33c00;overflow-wrap:anywhere}"
               "#command{max-height:12em;overflow:auto}#verdicts{background:#e8f2f8}"
               "th,td{padding:.25em .4em}td:not(.problem){white-space:nowrap}\n");
    fputs("<pre id=\"command\">", out);
    html_text(out, command);
    if (comparison->client) {
        fputs("\nclient: ", out);
        html_text(out, comparison->client);
    }
    fputs("</pre>\n<pre id=\"verdicts\">", out);
    comparison_write_verdicts(out, comparison);
    fputs("</pre>\n", out);
    write_scatter(out, comparison);
    write_rss_chart(out, comparison);

    fputs("<table>\n<tr><th>allocator</th>", out);
    for (size_t i = 0; i < comparison_columns(comparison); i++)
        fprintf(out, "<th>%s</th>", comparison_heading(comparison, i));
    fputs("</tr>\n", out);
    for (size_t i = 0; i < comparison->count; i++)
        write_row(out, comparison, &comparison->series[i]);
    fputs("</table>\n<p class=\"note\">", out);
    comparison_write_method(out, comparison);
    fputs("</p>\n", out);
    html_end(out);
    free(command);
}
