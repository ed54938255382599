/* A running command's resident memory, sampled over time. */
#ifndef FITALLOC_CLI_RSS_H
#define FITALLOC_CLI_RSS_H

#include <stddef.h>
#include <sys/types.h>

typedef struct {
    double seconds; /* since the command started */
    double bytes;
} RssSample;

/* In order of time. Starts all zero; the owner frees `samples`. */
typedef struct {
    RssSample *samples;
    size_t count;
} RssCurve;

/* Of the largest among a process and its descendants, which is how the kernel counts a peak.
 * Zero once they have all ended. */
double rss_of_largest(pid_t pid);

void rss_add(RssCurve *curve, double seconds, double bytes);

/* Over time, with straight lines between the samples. Zero for no samples. */
double rss_mean(const RssCurve *curve);

#endif
