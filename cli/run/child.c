#include "cli/run/child.h"

#include "cli/report/errors.h"
#include "cli/run/run.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_BY_SIGNAL = 128 };

/* Goes on as `fitalloc run -- COMMAND`. */
static _Noreturn void become_command(const char *const *command, char *setting, bool diverts_stdout)
{
    int count = 0;
    while (command[count])
        count++;
    const char **words = must_calloc((size_t)count + 3, sizeof *words);
    words[0] = "run";
    words[1] = "--";
    memcpy(words + 2, command, (size_t)count * sizeof *words);
    if (putenv(setting) != 0)
        die("out of memory");
    if (diverts_stdout)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    optind = 1;
    _exit(run_main(count + 2, (char **)words));
}

/* A signal is meant for the command, and the report should follow it. The terminal signals both of
 * us, so only what another process sent is passed on. Returns the status from waitpid. */
static int await_command(const Child *child, pid_t pid, const sigset_t *signals)
{
    int status = 0;
    for (siginfo_t info; waitpid(pid, &status, WNOHANG) == 0;) {
        int number =
            sigtimedwait(signals, &info, child->meanwhile ? &(struct timespec){1, 0} : NULL);
        if (number < 0 && child->meanwhile)
            child->meanwhile(pid, child->context);
        if (number > 0 && number != SIGCHLD && info.si_pid != pid &&
            (info.si_code == SI_USER || info.si_code == SI_QUEUE))
            kill(pid, number);
    }
    return status;
}

pid_t child_run(const Child *child, int *status)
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
    pid_t pid = fork();
    if (pid < 0)
        die("cannot run %s: %s", child->command[0], strerror(errno));
    if (pid > 0)
        *status = await_command(child, pid, &signals);
    /* `timeout` signals the whole group as well, and that copy must not end us. */
    while (pid > 0 && sigtimedwait(&signals, NULL, &(struct timespec){0}) > 0)
        continue;
    sigprocmask(SIG_SETMASK, &inherited, NULL);
    if (pid == 0)
        become_command(child->command, child->setting, child->diverts_stdout);
    return pid;
}

int child_exit_status(int status)
{
    return WIFSIGNALED(status) ? EXIT_BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}
