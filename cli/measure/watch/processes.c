#include "cli/measure/watch/processes.h"

#include "cli/report/errors.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static DIR *threads_open(pid_t pid)
{
    return opendir(label_format("/proc/%d/task", pid).text);
}

/* Zero after the last. */
static pid_t thread_next(DIR *threads)
{
    for (struct dirent *entry; threads && (entry = readdir(threads));) {
        if (entry->d_name[0] != '.')
            return atoi(entry->d_name);
    }
    return 0;
}

static void process_add(Processes *processes, pid_t pid)
{
    processes->pids = must_grow(processes->pids, processes->count, sizeof *processes->pids);
    processes->pids[processes->count++] = pid;
}

static void children_add(Processes *processes, pid_t pid)
{
    DIR *threads = threads_open(pid);
    for (pid_t thread; (thread = thread_next(threads));) {
        FILE *children = fopen(label_format("/proc/%d/task/%d/children", pid, thread).text, "re");
        if (!children)
            continue;
        for (pid_t child; fscanf(children, "%d", &child) == 1;)
            process_add(processes, child);
        fclose(children);
    }
    if (threads)
        closedir(threads);
}

Processes processes_from(pid_t pid)
{
    Processes processes = {0};
    process_add(&processes, pid);
    for (size_t i = 0; i < processes.count; i++)
        children_add(&processes, processes.pids[i]);
    return processes;
}

/* Unlike smaps, statm does not take the lock on the process's mappings. */
static double statm_rss(pid_t pid)
{
    unsigned long pages = 0;
    FILE *statm = fopen(label_format("/proc/%d/statm", pid).text, "re");
    if (!statm)
        return 0;
    if (fscanf(statm, "%*u %lu", &pages) != 1)
        pages = 0;
    fclose(statm);
    return (double)pages * getpagesize();
}

double process_rss(pid_t pid)
{
    double bytes = statm_rss(pid);
    /* A main thread that has left by pthread_exit shows no memory. */
    DIR *threads = bytes == 0 ? threads_open(pid) : NULL;
    for (pid_t thread; bytes == 0 && (thread = thread_next(threads));)
        bytes = statm_rss(thread);
    if (threads)
        closedir(threads);
    return bytes;
}

double process_cpu_seconds(pid_t pid)
{
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid(pid, &clock) != 0 || clock_gettime(clock, &used) != 0)
        return 0;
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

Label process_name(pid_t pid)
{
    Label name = {0};
    FILE *comm = fopen(label_format("/proc/%d/comm", pid).text, "re");
    if (!comm)
        return name;
    if (fgets(name.text, sizeof name.text, comm))
        name.text[strcspn(name.text, "\n")] = '\0';
    fclose(comm);
    for (char *next = name.text; *next; next++) {
        if (*next < ' ' || *next > '~')
            *next = '?';
    }
    return name;
}
