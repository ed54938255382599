#include "cli/measure/run/stopwatch.h"

#include "cli/measure/clock.h"
#include "cli/measure/launch/exec.h"
#include "cli/measure/watch/processes.h"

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

/* The command leads a process group, so that one signal reaches all that it starts. The group is in
 * the stopwatch's session: should the stopwatch be killed, that orphans the group, and the kernel
 * then hangs up on its stopped members and continues them. */
static pid_t start(char **command, const sigset_t *mask, int *error)
{
    int failure[2];
    pid_t pid = pipe2(failure, O_CLOEXEC) == 0 ? fork() : -1;
    if (pid < 0) {
        *error = errno;
        return pid;
    }
    if (pid == 0) {
        setpgid(0, 0);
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

typedef enum { COMMAND_RUNS, COMMAND_STOPPED, COMMAND_ENDED, COMMAND_ABANDONED } State;

static double now(void)
{
    return clock_seconds(CLOCK_MONOTONIC);
}

/* Waits for one of waitid's `events`, the deadline or SIGTERM. Leaves the
 * command unreaped, so that its process group's number cannot be reused yet. */
static State await_event(pid_t pid, int events, double deadline)
{
    sigset_t wanted;
    sigemptyset(&wanted);
    sigaddset(&wanted, SIGCHLD);
    sigaddset(&wanted, SIGTERM);
    for (;;) {
        siginfo_t info = {0};
        if (waitid(P_PID, (id_t)pid, &info, events | WNOHANG | WNOWAIT) == 0 && info.si_pid)
            return info.si_code == CLD_STOPPED ? COMMAND_STOPPED : COMMAND_ENDED;
        double left = fmin(deadline - now(), 3600);
        if (left <= 0)
            return COMMAND_RUNS;
        struct timespec pause = {(time_t)left, (long)(fmod(left, 1) * 1e9)};
        if (sigtimedwait(&wanted, NULL, &pause) == SIGTERM)
            return COMMAND_ABANDONED;
    }
}

/* A process stops only when it leaves the kernel, and a long munmap is part of its turn. One that
 * uses no processor is not waited for: it may be in vfork, behind a child that has stopped. */
static State stop(pid_t pid)
{
    static const double patience_seconds = 0.001;
    kill(-pid, SIGSTOP);
    for (double used = process_cpu_seconds(pid);;) {
        State state = await_event(pid, WEXITED | WSTOPPED, now() + patience_seconds);
        double before = used;
        if (state != COMMAND_RUNS)
            return state;
        used = process_cpu_seconds(pid);
        if (used == before)
            return COMMAND_STOPPED;
    }
}

/* Returns when the command has ended or used up `timeout`, or is no longer wanted. */
static State take_turns(pid_t pid, double turn, double timeout, StopwatchReport *report)
{
    for (char request; read(STOPWATCH_FD, &request, 1) == 1;) {
        double begin = now();
        kill(-pid, SIGCONT);
        State state =
            await_event(pid, WEXITED | WSTOPPED, begin + fmin(turn, timeout - report->seconds));
        if (state == COMMAND_RUNS || state == COMMAND_STOPPED)
            state = stop(pid);
        report->seconds += now() - begin;
        if (state != COMMAND_STOPPED || report->seconds >= timeout)
            return state;
        if (write(STOPWATCH_FD, report, sizeof *report) != sizeof *report)
            break;
    }
    return COMMAND_ABANDONED;
}

/* The group is signalled as one, so that a process cannot slip through by forking. */
static void descendants_signal(pid_t group, int number)
{
    Processes processes = processes_from(getpid());
    kill(-group, number);
    for (size_t i = 1; i < processes.count; i++) {
        if (getpgid(processes.pids[i]) != group)
            kill(processes.pids[i], number);
    }
    free(processes.pids);
}

/* A wrapper script need not pass a signal on, so every process gets it. */
static void server_end(pid_t pid, StopwatchReport *report)
{
    enum { GRACE_SECONDS = 10, TICK_MICROSECONDS = 2000 };
    double deadline = now() + GRACE_SECONDS;
    descendants_signal(pid, SIGTERM);
    int status;
    for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) >= 0;) {
        if (ended == pid)
            report->wait_status = status;
        if (ended > 0)
            continue;
        if (now() > deadline)
            descendants_signal(pid, SIGKILL);
        usleep(TICK_MICROSECONDS);
    }
    getrusage(RUSAGE_CHILDREN, &report->usage);
}

void stopwatch_main(char **argv)
{
    double timeout = strtod(argv[1], NULL), turn = strtod(argv[2], NULL);
    timeout = timeout > 0 ? timeout : INFINITY;
    char **command = apply_environment(argv + 4);
    bool is_server = strcmp(argv[3], "1") == 0;
    sigset_t all, inherited;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &inherited);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    prctl(PR_SET_CHILD_SUBREAPER, is_server);
    setsid();
    fcntl(STOPWATCH_FD, F_SETFD, FD_CLOEXEC);

    StopwatchReport report = {0};
    double begin = now();
    pid_t pid = start(command, &inherited, &report.start_error);
    bool takes_turns = pid > 0 && turn > 0;
    State state = takes_turns ? stop(pid) : COMMAND_RUNS;
    report.seconds = now() - begin;
    if (write(STOPWATCH_FD, &pid, sizeof pid) != sizeof pid)
        state = COMMAND_ABANDONED;
    if (pid > 0) {
        if (state == COMMAND_STOPPED) {
            state = take_turns(pid, turn, timeout, &report);
        } else if (state == COMMAND_RUNS) {
            state = await_event(pid, WEXITED, begin + timeout);
            report.seconds = now() - begin;
        }
        report.was_stopped = state == COMMAND_ABANDONED;
        report.timed_out = state != COMMAND_ENDED && !report.was_stopped;
        if (is_server) {
            server_end(pid, &report);
        } else {
            /* Also after a clean end: what it left running would slow the next run. */
            kill(-pid, SIGKILL);
            wait4(pid, &report.wait_status, 0, &report.usage);
        }
    }
    report.has_ended = true;
    send_or_exit(STOPWATCH_FD, &report, sizeof report);
    _exit(EXIT_SUCCESS);
}
