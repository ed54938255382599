/* A table of texts, written for the terminal or as HTML. Its first row holds the headings. */
#ifndef FITALLOC_CLI_REPLAY_GRID_H
#define FITALLOC_CLI_REPLAY_GRID_H

#include "src/base.h"

#include <stdio.h>

/* A cell that ends in this is a winner, and is highlighted on the page. */
#define GRID_WINNER "*"

typedef struct {
    char **cells;
    size_t columns, count;
    bool ends_in_prose; /* the last column is aligned to the left, as the first always is */
} Grid;

Grid grid_make(size_t rows, size_t columns);
/* Copies `text` into the next cell, row by row. */
void grid_add(Grid *grid, const char *text);

/* Both free the grid. */
void grid_write_text(FILE *out, Grid grid);
void grid_write_html(FILE *out, Grid grid);

#endif
