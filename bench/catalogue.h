/* Everything that the benchmark can run. */
#ifndef FITALLOC_BENCH_CATALOGUE_H
#define FITALLOC_BENCH_CATALOGUE_H

#include <stdbool.h>
#include <stddef.h>

/* Where a workload's figures come from. */
typedef enum {
    METHOD_TIMED,   /* the stopwatch: FIGURE_TIME and FIGURE_RSS */
    METHOD_STARTUP, /* the same, from many runs with nothing preloaded but the allocator */
    METHOD_PRINTED, /* its own output, one "key value" a line */
    METHOD_COUNTED, /* callgrind: instructions per malloc and free pair */
} Method;

enum { WORKLOADS_MAX = 64 };

typedef struct {
    const char *key, *label;
} Figure;

typedef struct {
    const char *name, *title;
    bool has_mean; /* its workloads are all METHOD_TIMED */
} Group;

typedef struct {
    const Group *group;
    const char *name;
    const char *command;   /* words between spaces; bench/ is the runner's own directory */
    const char *prepare;   /* optional: writes its input, once and unmeasured */
    const char *needs;     /* optional: the programs without which it is skipped */
    const Figure *figures; /* for METHOD_PRINTED; ends in a NULL key */
    Method method;
    bool is_policy_check; /* long and steady: one run, of the policies alone, and not in --quick */
} Workload;

extern const Group group_programs, group_bound, group_calls, group_memory;

/* Sorted by group. Names are unique. */
extern const Workload workloads[];
extern const size_t workload_count;

/* Ends in a NULL key. */
const Figure *workload_figures(const Workload *workload);

/* True if its figures read best as ratios to glibc's. */
bool workload_is_timed(const Workload *workload);

#endif
