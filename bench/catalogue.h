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
    METHOD_STEADY,  /* the same, but one figure: a time in a steady state (workloads/steady.h) */
    METHOD_SERVED,  /* service_run: the command, with "serve", "ready" or "load" after it */
    METHOD_COUNTED, /* callgrind: instructions per malloc and free pair */
} Method;

/* Which of the chosen allocators take part. */
typedef enum {
    FOR_ALL,
    FOR_POOL_AND_RIVALS, /* and any other policy that the user names */
    FOR_GLIBC_AND_POLICIES,
    FOR_POLICIES,
    FOR_POOL,
} Entrants;

typedef enum {
    PACE_ROUNDS,       /* short and noisy: several runs */
    PACE_LONG,         /* one run, unless --runs asks for more */
    PACE_ONCE,         /* a steady figure: one run */
    PACE_SIDE_BY_SIDE, /* one run, which mostly sleeps, so all allocators make theirs together */
} Pace;

enum { WORKLOADS_MAX = 256 };

/* The sweep's workloads are sweep-PATTERN-SIZE, in order of pattern and then size. */
enum { SWEEP_PATTERNS = 8, SWEEP_SIZES = 12 };

typedef struct {
    const char *key, *label;
} Figure;

typedef struct {
    const char *name, *title;
    bool has_mean; /* the first figure of each of its workloads is a time */
} Group;

typedef struct {
    const Group *group;
    const char *name;
    const char *command;   /* words between spaces; bench/ is the runner's own directory */
    const char *prepare;   /* optional: writes its input, once and unmeasured */
    const char *needs;     /* optional: the programs without which it is skipped */
    const Figure *figures; /* for those that print them; ends in a NULL key */
    Method method;
    Entrants entrants;
    Pace pace;
    bool is_threaded;       /* in a group with a mean: several threads allocate at once */
    bool checks_huge_pages; /* runs under each setting, though its group has no mean */
} Workload;

extern const Group group_programs, group_bound, group_sweep, group_pitfalls, group_calls,
    group_threads, group_memory, group_services;

/* Sorted by group. Names are unique. */
extern const Workload workloads[];
extern const size_t workload_count;

/* Ends in a NULL key. */
const Figure *workload_figures(const Workload *workload);

/* True if its figures read best as ratios to glibc's. */
bool workload_is_timed(const Workload *workload);

/* True if it is a matter of speed alone, so that the allocators can run it in turns. */
bool workload_takes_turns(const Workload *workload);

#endif
