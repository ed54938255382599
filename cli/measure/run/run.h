/* A run in progress: a command under an allocator, and the stopwatch that times it. */
#ifndef FITALLOC_CLI_MEASURE_RUN_H
#define FITALLOC_CLI_MEASURE_RUN_H

#include "cli/measure/launch/contenders.h"
#include "cli/measure/launch/program.h"
#include "cli/measure/run/result.h"
#include "cli/measure/watch/preload_check.h"

/* Which of a command's processes must be on the allocator. */
typedef enum { CHECK_OWN_PROCESS, CHECK_WORKERS, CHECK_NOTHING } Check;

typedef struct {
    const char *const *argv;        /* ends in NULL; argv[0] is looked up in PATH */
    const char *const *environment; /* "NAME=value" sets, "NAME" unsets; ends in NULL; optional */
    const char *stdin_path;         /* opened afresh for each run; NULL for no input */
    double timeout;                 /* in seconds; 0 for none */
    double turn;                    /* in seconds; 0 to run without a break */
    Check check;
    bool is_server;      /* see stopwatch.h */
    bool capture_stdout; /* otherwise it is discarded */
    bool samples_rss;    /* fills RunResult.rss */
} Command;

typedef struct {
    const Command *command;
    Program program;
    const char *library; /* what is preloaded, or NULL */
    pid_t stopwatch, pid;
    int channel, output_fd, errors_fd;
    StopwatchReport report; /* the latest */
    PreloadCheck check;
    RssCurve curve;
    pid_t largest;                                 /* at the last sample of RSS */
    double largest_since, next_check, next_sample; /* in seconds of the run */
    bool has_strays;
} Run;

/* Becomes the stopwatch, if that is how this process was started. */
void run_init(char **argv);

/* A command that has a turn starts stopped. `command` must last until run_finish. */
void run_start(Run *run, const Command *command, const Contender *contender);

/* Each returns whether the command has ended: within that time, or within one more turn. */
bool run_await(Run *run, double seconds);
bool run_take_turn(Run *run);

/* Checks the allocator and samples RSS, if either is due. They fall due ever more rarely, so as not
 * to disturb the command. Returns the seconds until the next. */
double run_look(Run *run, double elapsed);

/* Checks the allocator now. */
void run_check(Run *run);

/* The command's processes. The caller frees the list. */
Processes run_processes(const Run *run);

/* Ends the command, if it has not ended, and waits for that. It is no fault of the command's. */
void run_stop(Run *run);

/* Call it once the command has ended. */
RunResult run_finish(Run *run);

#endif
