/* An SVG chart's frame: its axes, their labels, and where a value falls. */
#ifndef FITALLOC_CLI_REPLAY_PLOT_H
#define FITALLOC_CLI_REPLAY_PLOT_H

#include "cli/report/label.h"

#include <stdio.h>

/* From 0 to `most`. Ticks are round in `unit`; a scale whose `unit` is 0 has none. */
typedef struct {
    double most, unit;
    Label label;
} Scale;

Scale scale_of_bytes(const char *what, double most);
Scale scale_of_count(const char *what, double most);

typedef struct {
    double left, width, height; /* of the area inside the axes */
    Scale x, y;
} Plot;

double plot_x(const Plot *plot, double value);
double plot_y(const Plot *plot, double value);

/* The area's top left corner is the origin of what is written between these two. `name` is for
 * screen readers. */
void plot_begin(FILE *out, const Plot *plot, const char *name);
void plot_end(FILE *out, const Plot *plot);

void plot_x_label(FILE *out, const Plot *plot, double value, const char *text);
void plot_y_label(FILE *out, const Plot *plot, double value, const char *text);

#endif
