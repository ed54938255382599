#include "cli/measure/run/run.h"

#include "cli/measure/clock.h"
#include "cli/measure/launch/preload.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STDERR_BYTES_KEPT = 1 << 20 };
static const double first_pause_seconds = 0.002, longest_pause_seconds = 0.5;

static bool is_initialised;

void run_init(char **argv)
{
    if (argv[0] && strcmp(argv[0], STOPWATCH_NAME) == 0)
        stopwatch_main(argv);
    is_initialised = true;
}

static size_t list_length(const char *const *list)
{
    size_t length = 0;
    while (list && list[length])
        length++;
    return length;
}

static const char **list_append(const char **end, const char *const *list)
{
    while (list && *list)
        *end++ = *list++;
    return end;
}

/* `fds` become the stopwatch's descriptors 0 to STOPWATCH_FD. */
static pid_t spawn_with(const char **argv, const int *fds)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int fd = 0; fd <= STOPWATCH_FD; fd++)
        posix_spawn_file_actions_adddup2(&actions, fds[fd], fd);
    /* If it were ignored, the kernel would discard exit statuses and resource usage. */
    signal(SIGCHLD, SIG_DFL);
    pid_t pid;
    int error = posix_spawn(&pid, "/proc/self/exe", &actions, NULL, (char **)argv, environ);
    if (error)
        die("cannot start a run through /proc/self/exe: %s", strerror(error));
    posix_spawn_file_actions_destroy(&actions);
    return pid;
}

static pid_t spawn_stopwatch(const Command *command, const Contender *contender,
                             const char *library, const int *fds)
{
    char *others = contenders_other_preloads();
    Preload preload = preload_of(library, others);
    Label timeout = label_format("%.17g", command->timeout);
    Label turn = label_format("%.17g", command->turn);
    Label policy = label_format("FITALLOC_POLICY=%s", contender_policy(contender).text);
    const char *head[] = {
        STOPWATCH_NAME,
        timeout.text,
        turn.text,
        command->is_server ? "1" : "0",
        contender->kind == CONTENDER_POLICY ? policy.text : "FITALLOC_POLICY",
        "FITALLOC_STATS", /* inherited, these would slow the policies alone */
        "FITALLOC_TRACE",
        "FITALLOC_PROFILE",
        "FITALLOC_SIGNAL",
        "FITALLOC_GUARD",
        "FITALLOC_CHECK",
        preload.preload,
        preload.search_path,
        NULL,
    };
    size_t words = COUNT_OF(head) + list_length(command->environment) + list_length(command->argv);
    const char **argv = must_calloc(words + 1, sizeof *argv);
    const char **end = list_append(list_append(argv, head), command->environment);
    *end++ = "--";
    list_append(end, command->argv);

    pid_t pid = spawn_with(argv, fds);
    free(argv);
    free(preload.preload);
    free(preload.search_path);
    free(others);
    return pid;
}

/* Moves a new descriptor out of the range that the stopwatch's are copied into. */
static int checked_fd(int fd, const char *name)
{
    int moved = fd < 0 ? fd : fcntl(fd, F_DUPFD_CLOEXEC, STOPWATCH_FD + 1);
    if (moved < 0)
        die("cannot open %s: %s", name, strerror(errno));
    close(fd);
    return moved;
}

/* At most the last `limit` bytes, with a NUL after them. */
static char *read_tail(int fd, size_t limit, size_t *size)
{
    size_t total = (size_t)lseek(fd, 0, SEEK_END);
    size_t wanted = total < limit ? total : limit;
    char *text = must_calloc(wanted + 1, 1);
    ssize_t got = pread(fd, text, wanted, (off_t)(total - wanted));
    *size = got > 0 ? (size_t)got : 0;
    return text;
}

static void receive(const Run *run, void *data, size_t size)
{
    /* A stopwatch that ends with a request unread leaves an error, ahead of its last report. */
    ssize_t got;
    while ((got = read(run->channel, data, size)) < 0 && (errno == EINTR || errno == ECONNRESET))
        continue;
    if (got == (ssize_t)size)
        return;
    if (run->pid > 0)
        kill(-run->pid, SIGKILL);
    die("the process that times the command ended without a result");
}

/* Frees what will not be read, so that a talkative command cannot fill the memory. */
static void drop_old_errors(int fd)
{
    struct stat status;
    if (fstat(fd, &status) == 0 && status.st_size > STDERR_BYTES_KEPT)
        fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                  status.st_size - STDERR_BYTES_KEPT);
}

Processes run_processes(const Run *run)
{
    if (!run->command->is_server)
        return processes_from(run->pid);
    /* The stopwatch is the parent of a server's orphans too, but is not one of them. */
    Processes processes = processes_from(run->stopwatch);
    processes.pids[0] = processes.pids[--processes.count];
    return processes;
}

void run_check(Run *run)
{
    if (run->command->check == CHECK_OWN_PROCESS)
        preload_check_sample(&run->check, (Processes){&run->pid, 1});
    if (run->command->check != CHECK_WORKERS)
        return;
    Processes processes = run_processes(run);
    preload_check_sample(&run->check, processes);
    for (size_t i = 0; i < processes.count; i++) {
        pid_t group = getpgid(processes.pids[i]);
        run->has_strays |= group > 0 && group != run->pid;
    }
    free(processes.pids);
}

/* A process that has just become the largest is checked as often as a new command. */
static void sample_rss(Run *run, double elapsed)
{
    pid_t before = run->largest;
    Processes processes = run_processes(run);
    double bytes = rss_of_largest(processes, &run->largest);
    free(processes.pids);
    if (bytes > 0)
        rss_add(&run->curve, elapsed, bytes);
    if (run->largest != before)
        run->next_check = run->largest_since = elapsed;
}

/* Holds the last sample to the end. A run too short for any sample has only its peak to show. */
static void finish_curve(RssCurve *curve, const RunResult *run)
{
    while (curve->count > 0 && curve->samples[curve->count - 1].seconds >= run->seconds)
        curve->count--;
    /* The kernel counts the peak roughly, and leaves out descendants that nobody waited for. */
    for (size_t i = 0; i < curve->count; i++)
        curve->samples[i].bytes = fmin(curve->samples[i].bytes, run->peak_rss_bytes);
    if (curve->count == 0)
        rss_add(curve, 0, run->peak_rss_bytes);
    rss_add(curve, run->seconds, curve->samples[curve->count - 1].bytes);
}

void run_start(Run *run, const Command *command, const Contender *contender)
{
    if (!is_initialised)
        die("a run was started before measure_init");
    *run = (Run){.command = command,
                 .program = program_examine(command->argv),
                 .next_check = first_pause_seconds};
    /* A program linked with jemalloc, say, gets glibc's malloc only if libc comes first. */
    bool needs_libc_first =
        !contender->library && run->program.links_contender && command->check != CHECK_NOTHING;
    run->library = needs_libc_first ? contenders_libc() : contender->library;

    const char *input = command->stdin_path ? command->stdin_path : "/dev/null";
    int channel[2] = {-1, -1};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, channel) != 0)
        die("cannot make a pair of sockets: %s", strerror(errno));
    run->channel = checked_fd(channel[0], "a socket");
    int fds[] = {
        checked_fd(open(input, O_RDONLY), input),
        checked_fd(command->capture_stdout ? memfd_create("stdout", 0)
                                           : open("/dev/null", O_WRONLY),
                   "a file for the command's output"),
        checked_fd(memfd_create("stderr", 0), "a file for the command's errors"),
        checked_fd(channel[1], "a socket"),
    };
    run->stopwatch = spawn_stopwatch(command, contender, run->library, fds);
    close(fds[STDIN_FILENO]);
    close(fds[STOPWATCH_FD]);
    run->output_fd = fds[STDOUT_FILENO];
    run->errors_fd = fds[STDERR_FILENO];
    receive(run, &run->pid, sizeof run->pid);
    run->check = preload_check_begin(run->pid, run->library);
}

bool run_await(Run *run, double seconds)
{
    struct pollfd ended = {.fd = run->channel, .events = POLLIN};
    if (!run->report.has_ended && poll(&ended, 1, (int)ceil(fmax(seconds, 0) * 1000)) > 0)
        receive(run, &run->report, sizeof run->report);
    return run->report.has_ended;
}

bool run_take_turn(Run *run)
{
    /* This fails if the command ended before its first turn. Its report is waiting then. */
    send(run->channel, "", 1, MSG_NOSIGNAL);
    receive(run, &run->report, sizeof run->report);
    return run->report.has_ended;
}

double run_look(Run *run, double elapsed)
{
    double before = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    bool takes_sample = run->command->samples_rss && elapsed >= run->next_sample;
    if (takes_sample)
        sample_rss(run, elapsed);
    if (elapsed >= run->next_check) {
        run_check(run);
        drop_old_errors(run->errors_fd);
        double age = fmax(elapsed - run->largest_since, first_pause_seconds);
        run->next_check = elapsed + fmin(age, longest_pause_seconds);
    }
    double cost = clock_seconds(CLOCK_THREAD_CPUTIME_ID) - before;
    if (takes_sample)
        run->next_sample = elapsed + rss_pause(elapsed, cost);
    return fmin(run->next_check, run->command->samples_rss ? run->next_sample : INFINITY) - elapsed;
}

void run_stop(Run *run)
{
    if (run->report.has_ended)
        return;
    kill(run->stopwatch, SIGTERM);
    receive(run, &run->report, sizeof run->report);
}

RunResult run_finish(Run *run)
{
    const Command *command = run->command;
    char *obstacle = preload_check_end(&run->check);
    TEMP_FAILURE_RETRY(waitpid(run->stopwatch, NULL, 0));

    size_t errors_size;
    char *errors = read_tail(run->errors_fd, STDERR_BYTES_KEPT, &errors_size);
    RunResult result = result_from_report(&run->report, command->argv[0], command->timeout,
                                          run->library, errors, errors_size);
    free(errors);
    if (result.status == RUN_OK && obstacle)
        result_fail(&result, RUN_NOT_LOADED, "not loaded: %s", obstacle);
    free(obstacle);
    if (result.status == RUN_OK && run->program.obstacle && command->check != CHECK_NOTHING)
        result_fail(&result, RUN_NOT_LOADED, "not loaded: %s %s", run->program.path,
                    run->program.obstacle);
    if (command->samples_rss)
        finish_curve(&run->curve, &result);
    result.rss = run->curve;
    result.saw_contender = run->check.saw_contender;
    result.has_strays = run->has_strays;
    if (command->capture_stdout)
        result.output = read_tail(run->output_fd, SIZE_MAX, &result.output_size);
    close(run->output_fd);
    close(run->errors_fd);
    close(run->channel);
    return result;
}
