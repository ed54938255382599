/* Running processes, as /proc shows them. Any of them may end while it is looked at. */
#ifndef FITALLOC_CLI_PROCESSES_H
#define FITALLOC_CLI_PROCESSES_H

#include "cli/report/label.h"

#include <sys/types.h>

typedef struct {
    pid_t *pids; /* the owner frees them */
    size_t count;
} Processes;

/* A process, and after it all its descendants. */
Processes processes_from(pid_t pid);

/* Each is zero, or empty, once the process has gone. */
double process_rss(pid_t pid);
double process_cpu_seconds(pid_t pid);
Label process_name(pid_t pid); /* safe for a terminal */

#endif
