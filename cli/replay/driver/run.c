/* The child process: starting it, its time limit, and how it ended. */
#include "cli/replay/driver/run.h"

#include "cli/replay/driver/segment.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOOKS_PER_SECOND = 10, SIGNAL_STACK_BYTES = 64 * 1024 };

static StudentFault *fault_in_hand;

/* Ending here also spares the user a core dump of the whole segment. */
static void on_crash(int number, siginfo_t *info, void *context)
{
    (void)context;
    fault_in_hand->signal = number;
    fault_in_hand->has_address =
        (number == SIGSEGV || number == SIGBUS) && info->si_code > 0 && info->si_code != SI_KERNEL;
    fault_in_hand->detail = (uintptr_t)info->si_addr;
    _exit(EXIT_FAILURE);
}

/* On a stack of its own, since endless recursion leaves none. */
static void crashes_catch(StudentFault *fault)
{
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    static char stack[SIGNAL_STACK_BYTES];
    struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    fault_in_hand = fault;
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaction(signals[i], &action, NULL);
}

/* The student's printf must neither spoil the JSON nor be lost in a crash. */
static void streams_redirect(bool is_heard)
{
    int null = open("/dev/null", O_RDWR);
    dup2(null, STDIN_FILENO);
    if (!is_heard)
        dup2(null, STDERR_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IONBF, 0);
}

_Noreturn static void child_work(Run *run, pid_t parent)
{
    Board *board = run->board;
    Interface interface;
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() != parent)
        _exit(EXIT_FAILURE);
    streams_redirect(run->is_heard);
    crashes_catch(&board->fault);
    run_beat(run);
    const char *complaint = segment_open(run->player->limit)
                                ? interface_load(&interface, run->library)
                                : "there is no room for its heap below 4 GiB";
    run_beat(run);
    if (complaint)
        snprintf(board->complaint, sizeof board->complaint, "%s", complaint);
    else if (run->work)
        run->work(run, &interface);
    board->has_finished = true;
    _exit(EXIT_SUCCESS);
}

/* False if one call outlasted the limit. Time is counted in looks, so that a Ctrl-Z costs none. */
static bool child_wait(const Run *run, pid_t child, const sigset_t *ended, int *status)
{
    const struct timespec pause = {.tv_nsec = 1000 * 1000 * 1000 / LOOKS_PER_SECOND};
    uint64_t seen = 0, looks = 0;
    while (waitpid(child, status, WNOHANG) == 0) {
        if (sigtimedwait(ended, NULL, &pause) > 0)
            continue;
        uint64_t beats = LOAD(run->board->beats);
        looks = beats == seen && beats % 2 ? looks + 1 : 0;
        seen = beats;
        if (looks >= (uint64_t)run->timeout * LOOKS_PER_SECOND) {
            kill(child, SIGKILL);
            waitpid(child, status, 0);
            return false;
        }
        if (run->work)
            play_show_progress(run->player, run->outcome, beats / 2);
    }
    return true;
}

void run_in_child(Run *run)
{
    StudentFault *fault = &run->board->fault;
    sigset_t ended, before;
    int status = 0;
    *run->board = (Board){.fault = {.number = 1, .call.kind = CALL_EXEC, .function = "dlopen"}};
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    sigprocmask(SIG_BLOCK, &ended, &before);
    fflush(NULL);
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        die("cannot start a process: %s", strerror(errno));
    if (child == 0)
        child_work(run, parent);
    bool is_in_time = child_wait(run, child, &ended, &status);
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (run->board->has_finished)
        return;
    if (!is_in_time) {
        fault->found = FOUND_TIMEOUT;
        fault->detail = run->timeout;
    } else if (fault->signal || WIFSIGNALED(status)) {
        fault->found = FOUND_CRASH;
        fault->signal = fault->signal ? fault->signal : WTERMSIG(status);
    } else {
        fault->found = FOUND_EXIT;
        fault->detail = WEXITSTATUS(status);
    }
}
