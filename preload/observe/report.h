/*
 * When statistics and profiles are written: at exit, on FITALLOC_SIGNAL, at the program's call, and
 * as the heap grows.
 */
#ifndef FITALLOC_REPORT_H
#define FITALLOC_REPORT_H

#include "policies/allocator.h"

typedef struct {
    bool stats_at_exit, stats_on_signal, profile;
    int signal; /* 0 for none */
} Reports;

/* Calls nothing that may allocate. */
void report_open(Allocator *allocator, Reports wanted);
/* From a constructor: a program may have wrapped sigaction with code that allocates. */
void report_listen(void);

/* From a profiled call that holds no lock: it has taken a sample, or has failed. */
void report_sampled(void);
void report_refused(size_t size);
void report_forked(void);
void report_at_exit(void);
/* Returns 0 or an errno value. NULL stands for the place that FITALLOC_PROFILE names. */
int report_profile(const char *pattern);

#endif
