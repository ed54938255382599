/* The frame that the charts share: a white SVG with a title, two axes and a grid. */
#ifndef FITALLOC_CLI_SVG_H
#define FITALLOC_CLI_SVG_H

#include "cli/report/chart.h"

#include <stdio.h>

typedef struct {
    double x, y;
} Spot;

typedef struct {
    FILE *out;
    int width, height;
    double left, right, top, bottom; /* the edges of the area inside the axes */
    Axis x, y;
} SvgFrame;

/* The background and the title, for a picture without axes. */
void svg_open(const SvgFrame *frame, const char *title);
/* The labels hold their units. */
void svg_begin(const SvgFrame *frame, const char *title, const char *x_label, const char *y_label);
void svg_end(const SvgFrame *frame);

/* Where a pair of values lies. */
Spot svg_spot(const SvgFrame *frame, double x, double y);

void svg_line(FILE *out, Spot from, Spot to, const char *colour);
/* Centred on `at` from top to bottom. `attributes` is markup, and `text` is escaped. */
void svg_text(FILE *out, Spot at, const char *attributes, const char *text);

#endif
