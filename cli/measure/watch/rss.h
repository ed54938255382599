/* A running command's resident memory, sampled over time. */
#ifndef FITALLOC_CLI_RSS_H
#define FITALLOC_CLI_RSS_H

#include "cli/measure/watch/processes.h"

typedef struct {
    double seconds; /* since the command started */
    double bytes;
} RssSample;

/* In order of time. Starts all zero; the owner frees `samples`. */
typedef struct {
    RssSample *samples;
    size_t count;
} RssCurve;

/* Of the largest among the processes, which is how the kernel counts a peak. Zero once they have
 * all ended. */
double rss_of_largest(Processes processes, pid_t *largest);

/* Of all the processes together, where a page that they share counts once. Raises `peak` to that,
 * and to the most that any one of them has held. */
double rss_of_all(Processes processes, double *peak);

/* The seconds to leave after a sample that cost `cost` seconds: enough samples for a chart, unless
 * they would take more than a fiftieth of a processor. */
double rss_pause(double elapsed, double cost);

void rss_add(RssCurve *curve, double seconds, double bytes);

/* Over time, with straight lines between the samples. Zero for no samples. */
double rss_mean(const RssCurve *curve);

#endif
