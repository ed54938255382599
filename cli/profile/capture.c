#include "cli/profile/capture.h"

#include "cli/measure/launch/exec.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"
#include "cli/report/output.h"
#include "cli/run/run.h"

#include <dirent.h>
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_BY_SIGNAL = 128 };

/* Each process writes PID and PID.peak here. */
static char *make_directory(void)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/' || strchr(parent, '%'))
        parent = "/tmp";
    char *directory = must_format("%s/fitalloc-profile.XXXXXX", parent);
    if (!mkdtemp(directory))
        die("cannot make a directory in %s: %s", parent, strerror(errno));
    return directory;
}

static void remove_directory(const char *directory)
{
    DIR *entries = opendir(directory);
    for (struct dirent *entry; entries && (entry = readdir(entries));)
        unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries)
        closedir(entries);
    rmdir(directory);
}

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
 * us, so only what another process sent is passed on. Returns the status from waitpid. */
static int await_command(pid_t pid, const sigset_t *signals)
{
    int status = 0;
    for (siginfo_t info; waitpid(pid, &status, WNOHANG) == 0;) {
        int number = sigwaitinfo(signals, &info);
        if (number > 0 && number != SIGCHLD && info.si_code == SI_USER && info.si_pid != pid)
            kill(pid, number);
    }
    return status;
}

static pid_t run_command(const Capture *capture, const char *directory, int *status)
{
    static const int awaited[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    sigset_t signals, inherited;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(awaited); i++)
        sigaddset(&signals, awaited[i]);
    /* If it were ignored, the kernel would discard the exit status. */
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &inherited);
    pid_t pid = fork();
    if (pid < 0)
        die("cannot run %s: %s", capture->command[0], strerror(errno));
    if (pid > 0)
        *status = await_command(pid, &signals);
    /* `timeout` signals the whole group as well, and that copy must not end us. */
    while (pid > 0 && sigtimedwait(&signals, NULL, &(struct timespec){0}) > 0)
        continue;
    sigprocmask(SIG_SETMASK, &inherited, NULL);
    if (pid == 0)
        become_command(capture, directory);
    return pid;
}

static bool copy_file(const char *from, const char *to)
{
    FILE *in = fopen(from, "re");
    if (!in) {
        complain("cannot read %s: %s", from, strerror(errno));
        return false;
    }
    FILE *out = output_open(to);
    char buffer[BUFSIZ];
    for (size_t size; out && (size = fread(buffer, 1, sizeof buffer, in)) > 0;)
        fwrite(buffer, 1, size, out);
    fclose(in);
    return out && output_close(out, to);
}

static bool keep_pair(const ProfilePair *pair, const char *path)
{
    char *peak_path = must_format("%s" PEAK_SUFFIX, path);
    bool is_kept = copy_file(pair->at_exit.path, path) &&
                   (!pair->at_peak.path || copy_file(pair->at_peak.path, peak_path));
    free(peak_path);
    return is_kept;
}

/* Those that wrote a profile. */
typedef struct {
    struct Process {
        pid_t pid;
        ProfilePair pair;
    } * all;
    size_t count;
} Processes;

static Processes read_processes(const char *directory)
{
    Processes processes = {0};
    DIR *entries = opendir(directory);
    for (struct dirent *entry; entries && (entry = readdir(entries));) {
        char *end, *path = must_format("%s/%s", directory, entry->d_name);
        struct Process process = {.pid = (pid_t)strtol(entry->d_name, &end, 10)};
        if (!*end && pair_read(&process.pair, path)) {
            processes.all = must_grow(processes.all, processes.count, sizeof process);
            processes.all[processes.count++] = process;
        }
        free(path);
    }
    if (entries)
        closedir(entries);
    return processes;
}

/* The command may be a wrapper, such as a script or a compiler's driver. But a forked child starts
 * with all of its parent's heap, so it has to hold clearly more to be chosen. */
static double weight_of(const struct Process *process, pid_t command)
{
    double bytes = pair_largest(&process->pair)->total.bytes;
    return process->pid == command ? 2 * bytes + 1 : bytes;
}

/* False if a profile could not be kept. */
static bool choose_process(const Capture *capture, Processes processes, pid_t command,
                           ProfilePair *pair)
{
    struct Process *chosen = processes.all, *end = chosen + processes.count;
    for (struct Process *each = processes.all; each < end; each++) {
        if (weight_of(each, command) > weight_of(chosen, command))
            chosen = each;
    }
    *pair = chosen->pair;
    if (processes.count > 1 || chosen->pid != command)
        complain("note: showing process %d, %s, of %zu that wrote a profile; %s%s%s", chosen->pid,
                 pair->at_exit.mappings[0].path, processes.count,
                 capture->keep_path ? "any others are in " : "add -o FILE to keep them all",
                 capture->keep_path ? capture->keep_path : "", capture->keep_path ? ".PID" : "");

    bool is_kept = !capture->keep_path || keep_pair(pair, capture->keep_path);
    for (struct Process *each = processes.all; each < end; each++) {
        if (each == chosen)
            continue;
        if (capture->keep_path && is_kept) {
            char *path = must_format("%s.%d", capture->keep_path, each->pid);
            is_kept = keep_pair(&each->pair, path);
            free(path);
        }
        pair_free(&each->pair);
    }
    return is_kept;
}

static void explain_absence(const char *program, int status)
{
    if (WIFSIGNALED(status))
        complain("no profile: %s was killed by signal %d (%s) before it could write one; for a "
                 "program that does not exit, use 'fitalloc run --profile FILE --signal USR2'",
                 program, WTERMSIG(status), strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status) != EXIT_NOT_FOUND && WEXITSTATUS(status) != EXIT_CANNOT_RUN)
        complain("no profile: %s was not on fitalloc, ended by _exit, or changed its user",
                 program);
}

int capture_run(const Capture *capture, ProfilePair *pair)
{
    char *directory = make_directory();
    int status;
    pid_t pid = run_command(capture, directory, &status);
    Processes processes = read_processes(directory);
    *pair = (ProfilePair){0};
    if (processes.count == 0)
        explain_absence(capture->command[0], status);
    else if (WIFSIGNALED(status))
        complain("warning: %s was killed by signal %d (%s), so it wrote no profile at exit",
                 capture->command[0], WTERMSIG(status), strsignal(WTERMSIG(status)));
    bool is_good = processes.count > 0 && choose_process(capture, processes, pid, pair);
    free(processes.all);
    remove_directory(directory);
    free(directory);
    if (WIFSIGNALED(status))
        return EXIT_BY_SIGNAL + WTERMSIG(status);
    return WEXITSTATUS(status) || is_good ? WEXITSTATUS(status) : EXIT_FAILURE;
}
