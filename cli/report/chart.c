#include "cli/report/chart.h"

#include <math.h>

const char *chart_colour(ChartColour colour)
{
    static const char *const colours[] = {
        [CHART_BLUE] = "#0072b2",      [CHART_ORANGE] = "#e69f00", [CHART_SKY] = "#56b4e9",
        [CHART_PURPLE] = "#cc79a7",    [CHART_BLACK] = "#000000",  [CHART_GREEN] = "#009e73",
        [CHART_VERMILION] = "#d55e00",
    };
    return colours[colour];
}

static double round_step(double rough)
{
    double power = pow(10, floor(log10(rough)));
    double digit = rough / power;
    return power * (digit < 1.5 ? 1 : digit < 3.5 ? 2 : digit < 7.5 ? 5 : 10);
}

Axis axis_covering(double least, double most, int wanted_steps)
{
    if (most <= least)
        most = least + (least != 0 ? fabs(least) / 10 : 1);
    Axis axis = {.step = round_step((most - least) / wanted_steps)};
    axis.low = floor(least / axis.step) * axis.step;
    axis.high = ceil(most / axis.step) * axis.step;
    axis.steps = (int)lround((axis.high - axis.low) / axis.step);
    axis.decimals = (int)fmax(0, ceil(-log10(axis.step) - 1e-9));
    return axis;
}

double axis_tick(const Axis *axis, int index)
{
    return axis->low + index * axis->step;
}

double axis_fraction(const Axis *axis, double value)
{
    return (value - axis->low) / (axis->high - axis->low);
}
