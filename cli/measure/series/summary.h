/* The median and spread of repeated measurements. */
#ifndef FITALLOC_CLI_SUMMARY_H
#define FITALLOC_CLI_SUMMARY_H

#include <stddef.h>

typedef struct {
    double median, least, most;
} Summary;

/* All zero for no values. Leaves `values` in their order. */
Summary summary_of(const double *values, size_t count);

/* The same median, between bounds that hold the true median about 19 times in 20. With fewer than
 * eight values those are the least and the most; with more, outliers drop out. */
Summary summary_of_median(const double *values, size_t count);

/* Half the range, as a fraction of the median: the figure after a plus-or-minus sign. */
double summary_spread(Summary summary);

/* The same measurements in another unit, or as a ratio. */
Summary summary_divided(Summary summary, double divisor);

#endif
