/* RSS against time, as an SVG that works in a page or as a file of its own. */
#ifndef FITALLOC_CLI_RSS_CHART_H
#define FITALLOC_CLI_RSS_CHART_H

#include "cli/measure/launch/contenders.h"
#include "cli/measure/watch/rss.h"

#include <stdio.h>

typedef struct {
    const char *label;
    ContenderKind kind; /* picks the family of colours */
    RssCurve curve;     /* from measure_run with Command.samples_rss, or built with rss_add */
} RssLine;

/* Both axes start at zero, and take the units that suit the figures. */
void rss_chart_write(FILE *out, const char *title, const RssLine *lines, size_t count);

#endif
