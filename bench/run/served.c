#include "bench/run/served.h"

#include "bench/run/workdir.h"
#include "cli/measure/launch/preload.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_same_file(const char *path, const char *other_path)
{
    struct stat one, other;
    return stat(path, &one) == 0 && stat(other_path, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

static void log_check(const char *path, const char *library, RunResult *run)
{
    FILE *log = fopen(path, "r");
    char *program = NULL, *server = NULL;
    size_t program_size = 0, server_size = 0, processes = 0;
    while (log && run->status == RUN_OK && getdelim(&program, &program_size, '\0', log) > 0 &&
           getdelim(&server, &server_size, '\0', log) > 0) {
        processes++;
        if (!is_same_file(server, library))
            result_fail(run, RUN_NOT_LOADED, "%s got its malloc from %s", program, server);
    }
    if (processes == 0)
        result_fail(run, RUN_NOT_LOADED, "no process took the preloaded libraries");
    free(program);
    free(server);
    if (log)
        fclose(log);
}

/* A run inherits this process's LD_PRELOAD, behind the contender. */
static void probe_preload(void)
{
    static Preload preload;
    if (preload.preload == NULL) {
        char *probe = workdir_path("bench/probe.so");
        preload = preload_of(probe, NULL);
        free(probe);
    }
    putenv(preload.preload);
    if (preload.search_path)
        putenv(preload.search_path);
}

static const char **entries_append(const char **end, const Variables *variables)
{
    for (const char *const *entry = variables->entries; *entry; entry++)
        *end++ = *entry;
    return end;
}

/* The kernel keeps this across fork and exec, so every process of a run has it. */
static void huge_pages_refuse(bool is_refused)
{
    if (prctl(PR_SET_THP_DISABLE, is_refused, 0, 0, 0) != 0)
        die("cannot turn huge pages off or on: %s", strerror(errno));
}

#define REPORT_FILE "report"

static RunResult run_with(const char *const *argv, const Setup *setup, const char *entry)
{
    enum { TIMEOUT_SECONDS = 120 };
    const Allocator *allocator = setup->allocator;
    const char *environment[2 * VARIABLES_MAX + 3] = {0};
    const char **end = entries_append(environment, &allocator->variables);
    if (setup->is_switched_on)
        end = entries_append(end, &allocator->huge_variables);
    char *report = NULL;
    if (allocator->report_variable)
        *end++ = report = must_format("%s=./" REPORT_FILE, allocator->report_variable);
    *end = entry;
    Command command = {.argv = argv,
                       .environment = environment,
                       .timeout = TIMEOUT_SECONDS,
                       .capture_stdout = true};

    bool must_refuse = setup->is_refused && prctl(PR_GET_THP_DISABLE, 0, 0, 0, 0) != 1;
    if (must_refuse)
        huge_pages_refuse(true);
    RunResult run = measure_run(&command, &setup->contender);
    if (must_refuse)
        huge_pages_refuse(false);
    free(report);
    workdir_exit_if_interrupted();
    return run;
}

RunResult bare_run(const char *const *argv, const Setup *setup)
{
    return run_with(argv, setup, NULL);
}

RunResult served_run(const char *const *argv, const Setup *setup)
{
    Setup preloaded = *setup;
    if (setup->contender.kind == CONTENDER_GLIBC)
        preloaded.contender.library = contenders_libc();
    char *log = workdir_path(label_format("served-%d.log", getpid()).text);
    char *log_entry = must_format(SERVED_LOG_VARIABLE "=%s", log);

    probe_preload();
    RunResult run = run_with(argv, &preloaded, log_entry);
    unsetenv("LD_PRELOAD");

    if (run.status == RUN_OK)
        log_check(log, preloaded.contender.library, &run);
    unlink(log);
    free(log_entry);
    free(log);
    return run;
}

/* What a very short run leaves in REPORT_FILE. The caller frees it. */
static char *report_of(const Allocator *allocator)
{
    const char *argv[] = {"bench/fitalloc-workload", "queue", "1", "1", "1", NULL};
    unlink(REPORT_FILE);
    Setup setup = setup_of(allocator, HUGE_PAGES_DEFAULT);
    RunResult run = bare_run(argv, &setup);
    if (run.status != RUN_OK)
        die("%s: %s", allocator->contender.name, run.problem);
    free(run.output);
    return workdir_read(REPORT_FILE);
}

void served_require_policy(const Allocator *allocator)
{
    Allocator counting = *allocator;
    counting.report_variable = "FITALLOC_STATS";
    char *stats = report_of(&counting);
    char *quoted = must_format("\"%s\"", contender_policy(&allocator->contender).text);
    if (strstr(stats, quoted) == NULL)
        die("the statistics of %s do not show the policy %s", allocator->contender.library, quoted);
    free(quoted);
    free(stats);
}

bool served_writes_report(const Allocator *allocator)
{
    free(report_of(allocator));
    return access(REPORT_FILE, F_OK) == 0;
}
