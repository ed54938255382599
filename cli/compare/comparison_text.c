/* A comparison as a table. */
#include "cli/compare/comparison.h"

#include <string.h>

size_t comparison_columns(const Comparison *comparison)
{
    return comparison->client ? COMPARISON_COLUMNS : COMPARISON_COLUMNS - 1;
}

const char *comparison_heading(const Comparison *comparison, size_t column)
{
    static const char *const headings[COMPARISON_COLUMNS] = {
        "time",     "spread",   "vs glibc", "peak RSS",  "spread",
        "vs glibc", "mean RSS", "CPU time", "final RSS",
    };
    return comparison->client && column == 0 ? "client" : headings[column];
}

static Label spread_cell(const Series *series, Summary value)
{
    return series->runs > 1 ? label_format("%.1f%%", 100 * summary_spread(value))
                            : label_format("-");
}

static Label ratio_cell(Summary value, Summary base)
{
    return base.median > 0 ? label_format("%.2fx", value.median / base.median) : label_format("-");
}

void comparison_cells(const Comparison *comparison, const Series *series,
                      Label cells[COMPARISON_COLUMNS])
{
    const Series *glibc = &comparison->series[0];
    *cells++ = label_seconds(series->figures[FIGURE_TIME].median);
    *cells++ = spread_cell(series, series->figures[FIGURE_TIME]);
    *cells++ = ratio_cell(series->figures[FIGURE_TIME], glibc->figures[FIGURE_TIME]);
    *cells++ = label_bytes(series->figures[FIGURE_RSS].median);
    *cells++ = spread_cell(series, series->figures[FIGURE_RSS]);
    *cells++ = ratio_cell(series->figures[FIGURE_RSS], glibc->figures[FIGURE_RSS]);
    *cells++ = label_bytes(series->figures[FIGURE_MEAN_RSS].median);
    *cells++ = label_seconds(series->figures[FIGURE_CPU_TIME].median);
    *cells = label_bytes(series->figures[FIGURE_FINAL_RSS].median);
}

void comparison_write_method(FILE *out, const Comparison *comparison)
{
    bool is_together = comparison->is_together;
    if (comparison->runs == 1)
        fprintf(out, "One run each%s.\n", is_together ? ", in turns" : "");
    else
        fprintf(out, "Medians of %zu %s. The spread is half their range.\n", comparison->runs,
                is_together ? "runs each, in turns" : "interleaved runs each");
    if (comparison->client)
        fputs("RSS and CPU time are the server's with its workers. Shared pages count once.\n",
              out);
}

static const int column_widths[COMPARISON_COLUMNS] = {8, 7, 9, 10, 7, 9, 10, 9, 10};

static int name_width(const Comparison *comparison)
{
    size_t width = strlen("boundary-tag ");
    for (size_t i = 0; i < comparison->count; i++)
        width = size_max(width, strlen(comparison->series[i].contender->name) + 1);
    return (int)width;
}

static void write_row(FILE *out, const Comparison *comparison, const Series *series)
{
    fprintf(out, "%-*s", name_width(comparison), series->contender->name);
    if (series->failure.status != RUN_OK) {
        fprintf(out, "  %s\n", series->failure.problem);
        return;
    }
    Label cells[COMPARISON_COLUMNS];
    comparison_cells(comparison, series, cells);
    for (size_t i = 0; i < comparison_columns(comparison); i++)
        fprintf(out, " %*s", column_widths[i] - 1, cells[i].text);
    fputc('\n', out);
}

void comparison_write_text(FILE *out, const Comparison *comparison)
{
    fprintf(out, "%-*s", name_width(comparison), "allocator");
    for (size_t i = 0; i < comparison_columns(comparison); i++)
        fprintf(out, "%*s", column_widths[i], comparison_heading(comparison, i));
    fputc('\n', out);
    for (size_t i = 0; i < comparison->count; i++) {
        const Series *series = &comparison->series[i];
        if (i > 0 && series->contender->kind != series[-1].contender->kind)
            fputc('\n', out);
        write_row(out, comparison, series);
    }
    fputc('\n', out);
    comparison_write_method(out, comparison);
    comparison_write_verdicts(out, comparison);
}
