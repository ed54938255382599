/* The small process that starts and times one run.
 *
 * Linux counts in a child's peak RSS the memory that it had before exec, which is its parent's.
 * So the measuring program executes itself afresh, and that copy is the command's parent. */
#ifndef FITALLOC_CLI_STOPWATCH_H
#define FITALLOC_CLI_STOPWATCH_H

#include <stdbool.h>
#include <sys/resource.h>
#include <sys/types.h>

/* Its arguments: STOPWATCH_NAME TIMEOUT [NAME=value | NAME]... -- COMMAND... */
#define STOPWATCH_NAME "fitalloc-stopwatch"

/* It writes here the command's pid_t once exec is over, then a report when the command ends. */
enum { STOPWATCH_FD = 3 };

typedef struct {
    int start_error; /* an errno value, or 0 */
    int wait_status;
    bool timed_out;
    double seconds;
    struct rusage usage;
} StopwatchReport;

_Noreturn void stopwatch_main(char **argv);

#endif
