/* Runs a command with the profiler on, and reads what it wrote. */
#ifndef FITALLOC_CLI_CAPTURE_H
#define FITALLOC_CLI_CAPTURE_H

#include "cli/profile/service.h"

typedef struct {
    const char *const *command;
    const char *keep_path; /* where to save the profiles; or NULL */
    bool keeps_series;
    bool diverts_stdout; /* to stderr, so that ours holds nothing but the report */
} Capture;

/* Fills `service`, or leaves it empty after a message, and sets `ended` to the time of day. Returns
 * the status to exit with: the command's, as a shell would give it, unless that is 0 and we failed.
 */
int capture_run(const Capture *capture, Service *service, double *ended);

#endif
