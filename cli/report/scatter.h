/* Time against memory, as an SVG that works in a page or as a file of its own. */
#ifndef FITALLOC_CLI_SCATTER_H
#define FITALLOC_CLI_SCATTER_H

#include "cli/measure/launch/contenders.h"
#include "cli/measure/series/summary.h"

#include <stdio.h>

typedef struct {
    const char *label;
    const char *hover;    /* shown under the pointer; NULL for the label and the medians */
    ContenderKind kind;   /* picks the colour and the shape */
    Summary memory, time; /* whiskers run from least to most; leave both zero for none */
} ScatterPoint;

typedef struct {
    const char *title;
    const char *memory_label, *time_label; /* with their units: x and y */
    const ScatterPoint *points;
    size_t count;
} Scatter;

void scatter_write(FILE *out, const Scatter *scatter);

#endif
