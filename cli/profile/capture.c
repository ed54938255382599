#include "cli/profile/capture.h"

#include "cli/measure/clock.h"
#include "cli/measure/launch/exec.h"
#include "cli/profile/spool.h"
#include "cli/report/errors.h"
#include "cli/run/run.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_BY_SIGNAL = 128 };

typedef struct {
    int status;
    struct rusage usage;
} Ending;

/* Goes on as `fitalloc run -- COMMAND`. */
static _Noreturn void become_command(const Capture *capture, const char *directory)
{
    int count = 0;
    while (capture->command[count])
        count++;
    const char **words = must_calloc((size_t)count + 3, sizeof *words);
    words[0] = "run";
    words[1] = "--";
    memcpy(words + 2, capture->command, (size_t)count * sizeof *words);
    if (putenv(must_format("FITALLOC_PROFILE=%s/%%p", directory)) != 0)
        die("out of memory");
    if (capture->diverts_stdout)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    optind = 1;
    _exit(run_main(count + 2, (char **)words));
}

/* A signal is meant for the command, and the report should follow it. The terminal signals both of
 * us, so only what another process sent is passed on. */
static void await_command(const Capture *capture, Spool *spool, const sigset_t *signals,
                          Ending *ending)
{
    pid_t pid = spool->command;
    const struct timespec second = {1, 0};
    for (siginfo_t info; wait4(pid, &ending->status, WNOHANG, &ending->usage) == 0;) {
        int number = sigtimedwait(signals, &info, capture->keeps_series ? &second : NULL);
        if (number < 0)
            spool_take_series(spool);
        else if (number != SIGCHLD && info.si_pid != pid &&
                 (info.si_code == SI_USER || info.si_code == SI_QUEUE))
            kill(pid, number);
    }
}

static void run_command(const Capture *capture, Spool *spool, Ending *ending)
{
    static const int awaited[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    sigset_t signals, inherited;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(awaited); i++)
        sigaddset(&signals, awaited[i]);
    for (int number = SIGRTMIN; number <= SIGRTMAX; number++)
        sigaddset(&signals, number);
    /* If it were ignored, the kernel would discard the exit status. */
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &inherited);
    pid_t pid = spool->command = fork();
    if (pid < 0)
        die("cannot run %s: %s", capture->command[0], strerror(errno));
    if (pid > 0)
        await_command(capture, spool, &signals, ending);
    /* `timeout` signals the whole group as well, and that copy must not end us. */
    while (pid > 0 && sigtimedwait(&signals, NULL, &(struct timespec){0}) > 0)
        continue;
    sigprocmask(SIG_SETMASK, &inherited, NULL);
    if (pid == 0)
        become_command(capture, spool->directory);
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
static void complete_peak_rss(Service *service, const Ending *ending)
{
    ProcessNote *note = service->count == 1 ? &service->processes->at_peak.note : NULL;
    uint64_t rss = (uint64_t)ending->usage.ru_maxrss * KIB;
    if (!note || note->is_exiting || !note->memory.rss || rss <= note->memory.rss)
        return;
    /* So may the heap, by less than a step. */
    note->memory.live += size_min(rss - note->memory.rss, profile_peak_step(note->memory.live));
    note->memory.rss = rss;
}

int capture_run(const Capture *capture, Service *service, double *ended)
{
    Spool spool = spool_open(capture->keep_path);
    Ending ending = {0};
    run_command(capture, &spool, &ending);
    *ended = clock_seconds(CLOCK_REALTIME);
    spool_close(&spool, service);
    complete_peak_rss(service, &ending);
    int status = ending.status;
    if (service->count == 0)
        explain_absence(capture->command[0], status);
    else if (WIFSIGNALED(status))
        complain("note: %s was killed by signal %d (%s), so it wrote no profile at exit",
                 capture->command[0], WTERMSIG(status), strsignal(WTERMSIG(status)));
    if (WIFSIGNALED(status))
        return EXIT_BY_SIGNAL + WTERMSIG(status);
    bool is_good = service->count > 0 && !spool.has_failed;
    return WEXITSTATUS(status) || is_good ? WEXITSTATUS(status) : EXIT_FAILURE;
}
