/* What every chart needs: colours and round ticks. */
#ifndef FITALLOC_CLI_CHART_H
#define FITALLOC_CLI_CHART_H

/* From Okabe and Ito's palette, which colour-blind readers can tell apart. */
typedef enum {
    CHART_BLUE,
    CHART_ORANGE,
    CHART_SKY,
    CHART_PURPLE,
    CHART_BLACK,
    CHART_GREEN,
    CHART_VERMILION
} ChartColour;

/* "#rrggbb" */
const char *chart_colour(ChartColour colour);

/* Tick i, from 0 to `steps`, lies at low + i * step. */
typedef struct {
    double low, high, step;
    int steps;
    int decimals; /* enough to print every tick */
} Axis;

/* Covers least..most in about `wanted_steps` steps of 1, 2 or 5 times a power of ten. */
Axis axis_covering(double least, double most, int wanted_steps);
double axis_tick(const Axis *axis, int index);
/* 0 at the low end and 1 at the high end. */
double axis_fraction(const Axis *axis, double value);

#endif
