/* Runs a command under an allocator and measures it: once, or in interleaved rounds. */
#ifndef FITALLOC_CLI_MEASURE_H
#define FITALLOC_CLI_MEASURE_H

#include "cli/contenders.h"
#include "cli/summary.h"

#include <stdbool.h>

/* A program that measures calls this first in main (see stopwatch.h for why). */
void measure_init(char **argv);

typedef struct {
    const char *const *argv;        /* ends in NULL; argv[0] is looked up in PATH */
    const char *const *environment; /* "NAME=value" sets, "NAME" unsets; ends in NULL; optional */
    const char *stdin_path;         /* opened afresh for each run; NULL for no input */
    double timeout;                 /* in seconds; 0 for none */
    bool capture_stdout;            /* otherwise it is discarded */
} Command;

typedef enum {
    RUN_OK,
    RUN_FAILED, /* code: the exit status */
    RUN_KILLED, /* code: the signal */
    RUN_TIMED_OUT,
    RUN_NOT_STARTED,  /* code: an errno value */
    RUN_NOT_LOADED,   /* it ran, but not on the allocator asked for */
    RUN_WRONG_OUTPUT, /* set by the caller's check */
} RunStatus;

typedef struct {
    RunStatus status;
    int code;
    char problem[320]; /* one line for people; empty for RUN_OK */
    double seconds, cpu_seconds;
    double peak_rss_bytes; /* of the largest process among the command and those it waited for */
    char *output;          /* with capture_stdout: ends in a NUL; the caller frees it */
    size_t output_size;
} Run;

Run measure_run(const Command *command, const Contender *contender);

/* "ok", "failed", "killed", "timed-out", "not-started", "not-loaded" or "wrong-output". */
const char *run_status_name(RunStatus status);

/* All the runs of one contender. */
typedef struct {
    const Contender *contender;
    Run failure; /* status RUN_OK, or the run that put the contender out */
    size_t runs; /* good ones */
    Summary seconds, cpu_seconds, peak_rss_bytes;  /* all zero after a failure */
    Summary likely_seconds, likely_peak_rss_bytes; /* see summary_of_median */
} Series;

typedef struct {
    const Contender *contenders;
    size_t contender_count;
    size_t runs; /* per contender */
    /* Optional. Called before each run, with the part of all the runs that is done. */
    void (*before)(void *context, const Contender *contender, size_t round, double done);
    /* Optional. Sees each good run and its output, and may change its figures.
     * False makes it RUN_WRONG_OUTPUT. */
    bool (*check)(void *context, const Contender *contender, Run *run);
    void *context;
} Rounds;

/* Each round runs every contender once, starting one further along, so that drift in the machine
 * falls on all alike. A contender's first bad run is its last. Fills one series per contender. */
void measure_rounds(const Command *command, const Rounds *rounds, Series *series);

#endif
