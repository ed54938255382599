/* The small process that starts and times one run.
 *
 * Linux counts in a child's peak RSS the memory that it had before exec, which is its parent's.
 * So the measuring program executes itself afresh, and that copy is the command's parent. */
#ifndef FITALLOC_CLI_STOPWATCH_H
#define FITALLOC_CLI_STOPWATCH_H

#include <stdbool.h>
#include <sys/resource.h>
#include <sys/types.h>

/* Its arguments: STOPWATCH_NAME TIMEOUT TURN IS_SERVER [NAME=value | NAME]... -- COMMAND...
 * Both times are in seconds, and 0 for none. SIGTERM makes it end the command: a server by SIGTERM,
 * and only then by SIGKILL. It adopts a server's orphans, so that none outlives the run. */
#define STOPWATCH_NAME "fitalloc-stopwatch"

/* A socket. The stopwatch sends the command's pid_t once exec is over, and a report when the
 * command ends. Given a TURN, it keeps the command stopped instead, and for each byte that it
 * receives lets it run that long, or until it stops itself, and sends a report. */
enum { STOPWATCH_FD = 3 };

typedef struct {
    bool has_ended;  /* until then, only `seconds` is set */
    double seconds;  /* for which the command has been let run */
    int start_error; /* an errno value, or 0 */
    int wait_status;
    bool timed_out, was_stopped;
    struct rusage usage;
} StopwatchReport;

_Noreturn void stopwatch_main(char **argv);

#endif
