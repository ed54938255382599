/* Reads a profile of this process, or of a child that it forked, as pprof would. */
#ifndef TESTS_PROFILE_READER_H
#define TESTS_PROFILE_READER_H

#include "tests/preload/support.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PROFILED .flags = NOT_GLIBC, .setting = "FITALLOC_PROFILE=heap"
#define PROFILED_EXACTLY PROFILED, .before_exec = sample_every_block
/* A function that keeps its own frame and name: a weak one is never cloned. */
#define SITE __attribute__((weak, noinline, visibility("default")))

typedef struct {
    double blocks, bytes, allocated_bytes;
    char stack[4096]; /* the functions of the first line that counted, each followed by a space */
} Estimate;

void sample_every_block(void);
/* Writes "heap" and "heap.peak" by ending a child. */
void write_profiles_at_exit(void);

/* Adds up the stacks that begin with these functions, such as "leaf caller ". Checks the file. */
Estimate estimate_of(const char *path, const char *functions);

#ifdef __cplusplus
}
#endif

#endif
