#include "cli/profile/capture.h"

#include "cli/measure/clock.h"
#include "cli/measure/launch/exec.h"
#include "cli/profile/spool.h"
#include "cli/report/errors.h"
#include "cli/run/child.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>

static void take_series(pid_t command, void *context)
{
    Spool *spool = context;
    spool->command = command;
    spool_take_series(spool);
}

static void explain_absence(const char *program, int status)
{
    if (WIFSIGNALED(status))
        complain("no profile: %s was killed by signal %d (%s) before its first sample, or was not "
                 "on fitalloc; a lower --rate takes that sooner",
                 program, WTERMSIG(status), strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status) != EXIT_NOT_FOUND && WEXITSTATUS(status) != EXIT_CANNOT_RUN)
        complain("no profile: %s was not on fitalloc, or ended by _exit before its first sample",
                 program);
}

/* Memory outside malloc may have grown since the last profile. The kernel's figure is the highest
 * of all the command's processes, so it serves only if there was one. */
static void complete_peak_rss(Service *service)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_CHILDREN, &usage);
    ProcessNote *note = service->count == 1 ? &service->processes->at_peak.note : NULL;
    uint64_t rss = (uint64_t)usage.ru_maxrss * KIB;
    if (!note || note->is_exiting || !note->memory.rss || rss <= note->memory.rss)
        return;
    /* So may the heap, by less than a step. */
    note->memory.live += size_min(rss - note->memory.rss, profile_peak_step(note->memory.live));
    note->memory.rss = rss;
}

int capture_run(const Capture *capture, Service *service, double *ended)
{
    Spool spool = spool_open(capture->keep_path);
    Child child = {.command = capture->command,
                   .setting = must_format("FITALLOC_PROFILE=%s/%%p", spool.directory),
                   .diverts_stdout = capture->diverts_stdout,
                   .meanwhile = capture->keeps_series ? take_series : NULL,
                   .context = &spool};
    int status;
    spool.command = child_run(&child, &status);
    free(child.setting);
    *ended = clock_seconds(CLOCK_REALTIME);
    spool_close(&spool, service);
    complete_peak_rss(service);
    if (service->count == 0)
        explain_absence(capture->command[0], status);
    else if (WIFSIGNALED(status))
        complain("note: %s was killed by signal %d (%s), so it wrote no profile at exit",
                 capture->command[0], WTERMSIG(status), strsignal(WTERMSIG(status)));
    bool is_good = service->count > 0 && !spool.has_failed;
    return status || is_good ? child_exit_status(status) : EXIT_FAILURE;
}
