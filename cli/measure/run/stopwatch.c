#include "cli/measure/run/stopwatch.h"

#include "cli/measure/clock.h"
#include "cli/measure/launch/exec.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static void send_or_exit(int fd, const void *data, size_t size)
{
    if (write(fd, data, size) != (ssize_t)size)
        _exit(EXIT_FAILURE);
}

/* Returns the command that follows the entries. */
static char **apply_environment(char **entries)
{
    for (; strcmp(*entries, "--") != 0; entries++) {
        if (strchr(*entries, '='))
            putenv(*entries);
        else
            unsetenv(*entries);
    }
    return entries + 1;
}

/* The command leads a session, so that one signal reaches all that it starts. */
static pid_t start(char **command, const sigset_t *mask, int *error)
{
    int failure[2];
    pid_t pid = pipe2(failure, O_CLOEXEC) == 0 ? fork() : -1;
    if (pid < 0) {
        *error = errno;
        return pid;
    }
    if (pid == 0) {
        setsid();
        sigprocmask(SIG_SETMASK, mask, NULL);
        execvp(command[0], command);
        send_or_exit(failure[1], &errno, sizeof errno);
        _exit(EXIT_NOT_FOUND);
    }
    close(failure[1]);
    if (read(failure[0], error, sizeof *error) != sizeof *error)
        *error = 0;
    return pid;
}

/* False if the deadline passed or the measuring program died first. Leaves the command unreaped,
 * so that its process group's number cannot be reused yet. */
static bool await_end(pid_t pid, double deadline)
{
    sigset_t wanted;
    sigemptyset(&wanted);
    sigaddset(&wanted, SIGCHLD);
    sigaddset(&wanted, SIGTERM);
    for (;;) {
        siginfo_t info = {0};
        if (waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid)
            return true;
        double left = fmin(deadline - clock_seconds(CLOCK_MONOTONIC), 3600);
        if (left <= 0)
            return false;
        struct timespec pause = {(time_t)left, (long)(fmod(left, 1) * 1e9)};
        if (sigtimedwait(&wanted, NULL, &pause) == SIGTERM)
            return false;
    }
}

void stopwatch_main(char **argv)
{
    double timeout = strtod(argv[1], NULL);
    char **command = apply_environment(argv + 2);
    sigset_t all, inherited;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &inherited);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    fcntl(STOPWATCH_FD, F_SETFD, FD_CLOEXEC);

    StopwatchReport report = {0};
    double begin = clock_seconds(CLOCK_MONOTONIC);
    pid_t pid = start(command, &inherited, &report.start_error);
    bool is_heard = write(STOPWATCH_FD, &pid, sizeof pid) == sizeof pid;
    if (pid > 0) {
        double deadline = timeout > 0 ? begin + timeout : INFINITY;
        report.timed_out = !is_heard || !await_end(pid, deadline);
        report.seconds = clock_seconds(CLOCK_MONOTONIC) - begin;
        /* Also after a clean end: what it left running would slow the next run. */
        kill(-pid, SIGKILL);
        wait4(pid, &report.wait_status, 0, &report.usage);
    }
    send_or_exit(STOPWATCH_FD, &report, sizeof report);
    _exit(EXIT_SUCCESS);
}
