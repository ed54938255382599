/* Runs in the work directory, and the check that the intended allocator served each. */
#ifndef FITALLOC_BENCH_RUN_SERVED_H
#define FITALLOC_BENCH_RUN_SERVED_H

#include "bench/allocator.h"
#include "cli/measure/run/measure.h"

/* Names the file to which probe.c adds two C strings for each process: its name, and the path of
 * the library that serves its malloc. */
#define SERVED_LOG_VARIABLE "FITALLOC_BENCH_LOG"

/* With nothing preloaded but the allocator. The caller frees the output. */
RunResult bare_run(const char *const *argv, const Setup *setup);

/* The same, but RUN_NOT_LOADED unless each process that took the preload got its malloc from the
 * allocator. For glibc it preloads libc, which then comes before any allocator that the program
 * is linked to. */
RunResult served_run(const char *const *argv, const Setup *setup);

/* As served_run, for a server: `argv` is fitalloc-service and the server's name. */
RunResult served_run_server(const char *const *argv, const Setup *setup);

/* As served_run for each setup, but all together, in turns (see measure_in_turns). A command that
 * `stops_itself` ends its own turns. */
void served_run_in_turns(const char *const *argv, bool stops_itself, const Setup *const *setups,
                         size_t count, RunResult *results);

/* Dies unless the library's statistics name the allocator's policy. */
void served_require_policy(const Allocator *allocator);

/* Whether an allocator of ROLE_OBSERVED writes its report. If not, it would seem to cost nothing.
 */
bool served_writes_report(const Allocator *allocator);

#endif
