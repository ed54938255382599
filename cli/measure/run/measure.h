/* Runs a command under an allocator and measures it. */
#ifndef FITALLOC_CLI_MEASURE_H
#define FITALLOC_CLI_MEASURE_H

#include "cli/measure/launch/contenders.h"
#include "cli/measure/run/result.h"

/* A program that measures calls this first in main (see stopwatch.h for why). */
void measure_init(char **argv);

typedef struct {
    const char *const *argv;        /* ends in NULL; argv[0] is looked up in PATH */
    const char *const *environment; /* "NAME=value" sets, "NAME" unsets; ends in NULL; optional */
    const char *stdin_path;         /* opened afresh for each run; NULL for no input */
    double timeout;                 /* in seconds; 0 for none */
    bool capture_stdout;            /* otherwise it is discarded */
    bool samples_rss;               /* fills RunResult.rss */
} Command;

RunResult measure_run(const Command *command, const Contender *contender);

#endif
