#include "cli/replay/report/grid.h"

#include "cli/replay/report/wording.h"
#include "cli/report/errors.h"
#include "cli/report/html.h"
#include "src/text/utf8.h"

#include <stdlib.h>
#include <string.h>

Grid grid_make(size_t rows, size_t columns)
{
    return (Grid){.cells = must_calloc(rows * columns, sizeof(char *)), .columns = columns};
}

void grid_add(Grid *grid, const char *text)
{
    grid->cells[grid->count++] = wording_printable(must_format("%s", text));
}

static void grid_free(Grid grid)
{
    for (size_t i = 0; i < grid.count; i++)
        free(grid.cells[i]);
    free(grid.cells);
}

static bool is_prose(const Grid *grid, size_t column)
{
    return grid->ends_in_prose && column == grid->columns - 1;
}

static bool is_winner(const Grid *grid, size_t cell)
{
    const char *mark = strstr(grid->cells[cell], GRID_WINNER);
    size_t column = cell % grid->columns;
    return mark && cell >= grid->columns && column > 0 && !is_prose(grid, column);
}

/* A winner's mark hangs in the gap after its column, so that the digits stay aligned. */
static size_t cell_width(const Grid *grid, size_t cell)
{
    size_t width = 0;
    for (const char *at = grid->cells[cell]; *at; width++)
        utf8_next(&at);
    return width - is_winner(grid, cell);
}

void grid_write_text(FILE *out, Grid grid)
{
    enum { GAP = 3 };
    size_t *widths = must_calloc(grid.columns, sizeof *widths);
    for (size_t i = 0; i < grid.count; i++)
        widths[i % grid.columns] = size_max(widths[i % grid.columns], cell_width(&grid, i));
    for (size_t i = 0; i < grid.count; i++) {
        size_t column = i % grid.columns;
        int spare = (int)(widths[column] - cell_width(&grid, i));
        if (column == 0)
            fprintf(out, "%s%*s", grid.cells[i], spare, "");
        else
            fprintf(out, "%*s%s",
                    GAP - is_winner(&grid, i - 1) + (is_prose(&grid, column) ? 0 : spare), "",
                    grid.cells[i]);
        if (column == grid.columns - 1)
            fputc('\n', out);
    }
    free(widths);
    grid_free(grid);
}

void grid_write_html(FILE *out, Grid grid)
{
    fputs("<div class=\"wide\"><table>", out);
    for (size_t i = 0; i < grid.count; i++) {
        size_t column = i % grid.columns;
        fprintf(out, "%s<%s%s%s>", column ? "" : "\n<tr>", i < grid.columns ? "th" : "td",
                is_winner(&grid, i) ? " class=\"winner\"" : "",
                is_prose(&grid, column) ? " class=\"prose\"" : "");
        html_text(out, grid.cells[i]);
    }
    fputs("\n</table></div>\n", out);
    grid_free(grid);
}
