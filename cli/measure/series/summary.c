#include "cli/measure/series/summary.h"

#include "cli/report/errors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static Summary summary_trimmed(const double *values, size_t count, size_t dropped)
{
    if (count == 0)
        return (Summary){0};
    double *sorted = must_calloc(count, sizeof *sorted);
    memcpy(sorted, values, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, ascending);
    Summary summary = {
        .median = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2,
        .least = sorted[dropped],
        .most = sorted[count - 1 - dropped],
    };
    free(sorted);
    return summary;
}

Summary summary_of(const double *values, size_t count)
{
    return summary_trimmed(values, count, 0);
}

Summary summary_of_median(const double *values, size_t count)
{
    /* How many values fall below the true median is binomial, with deviation sqrt(count) / 2. */
    double dropped = ((double)count - 1.96 * sqrt((double)count)) / 2;
    return summary_trimmed(values, count, (size_t)fmax(dropped, 0));
}

double summary_spread(Summary summary)
{
    return summary.median > 0 ? (summary.most - summary.least) / 2 / summary.median : 0;
}

Summary summary_divided(Summary summary, double divisor)
{
    return (Summary){summary.median / divisor, summary.least / divisor, summary.most / divisor};
}
