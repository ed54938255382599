#include "bench/run/served.h"

#include "bench/run/workdir.h"
#include "bench/workloads/turn.h"
#include "cli/measure/launch/preload.h"
#include "cli/measure/run/service.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <math.h>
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

/* All that one run needs from its start to its end. */
typedef struct {
    Command command;
    Contender contender;
    const char *environment[2 * VARIABLES_MAX + 4];
    char *report_entry, *log_entry; /* either may be NULL */
    bool must_refuse;
} Launch;

#define REPORT_FILE "report"

/* `number` tells apart the logs of runs that are made together. */
static void launch_prepare(Launch *launch, const char *const *argv, const Setup *setup,
                           bool is_probed, size_t number)
{
    enum { TIMEOUT_SECONDS = 120 };
    const Allocator *allocator = setup->allocator;
    *launch = (Launch){
        .command = {.argv = argv,
                    .environment = launch->environment,
                    .timeout = TIMEOUT_SECONDS,
                    .capture_stdout = true},
        .contender = setup->contender,
        .must_refuse = setup->is_refused && prctl(PR_GET_THP_DISABLE, 0, 0, 0, 0) != 1,
    };
    const char **end = entries_append(launch->environment, &allocator->variables);
    if (setup->is_switched_on)
        end = entries_append(end, &allocator->huge_variables);
    if (allocator->report_variable)
        *end++ = launch->report_entry =
            must_format("%s=./" REPORT_FILE, allocator->report_variable);
    if (!is_probed)
        return;
    char *log = workdir_path(label_format("served-%d-%zu.log", getpid(), number).text);
    *end = launch->log_entry = must_format(SERVED_LOG_VARIABLE "=%s", log);
    free(log);
    if (setup->contender.kind == CONTENDER_GLIBC)
        launch->contender.library = contenders_libc();
}

/* Between these two, this process has what the run is to inherit. */
static void launch_enter(const Launch *launch)
{
    if (launch->log_entry)
        probe_preload();
    if (launch->must_refuse)
        huge_pages_refuse(true);
}

static void launch_leave(const Launch *launch)
{
    unsetenv("LD_PRELOAD");
    if (launch->must_refuse)
        huge_pages_refuse(false);
}

static RunResult launch_finish(Launch *launch, RunResult result)
{
    if (launch->log_entry) {
        const char *log = strchr(launch->log_entry, '=') + 1;
        if (result.status == RUN_OK)
            log_check(log, launch->contender.library, &result);
        unlink(log);
    }
    free(launch->report_entry);
    free(launch->log_entry);
    workdir_exit_if_interrupted();
    return result;
}

static RunResult run_alone(const char *const *argv, const Setup *setup, bool is_probed)
{
    Launch launch;
    launch_prepare(&launch, argv, setup, is_probed, 0);
    launch_enter(&launch);
    RunResult result = measure_run(&launch.command, &launch.contender);
    launch_leave(&launch);
    return launch_finish(&launch, result);
}

RunResult bare_run(const char *const *argv, const Setup *setup)
{
    return run_alone(argv, setup, false);
}

RunResult served_run(const char *const *argv, const Setup *setup)
{
    return run_alone(argv, setup, true);
}

RunResult served_run_server(const char *const *argv, const Setup *setup)
{
    Launch launch;
    const char *serve[] = {argv[0], argv[1], "serve", NULL};
    const char *ready[] = {argv[0], argv[1], "ready", NULL};
    const char *load[] = {argv[0], argv[1], "load", NULL};
    launch_prepare(&launch, serve, setup, true, 0);
    Service service = {
        .server = launch.command,
        .ready = ready,
        .client = {.argv = load, .timeout = launch.command.timeout, .capture_stdout = true},
    };
    service.server.capture_stdout = false;
    launch_enter(&launch);
    RunResult result = service_run(&service, &launch.contender);
    launch_leave(&launch);
    return launch_finish(&launch, result);
}

void served_run_in_turns(const char *const *argv, bool stops_itself, const Setup *const *setups,
                         size_t count, RunResult *results)
{
    Launch *launches = must_calloc(count + 1, sizeof *launches);
    Run *runs = must_calloc(count + 1, sizeof *runs);
    if (stops_itself)
        setenv(TURN_STOPS_VARIABLE, "1", true);
    for (size_t i = 0; i < count; i++) {
        launch_prepare(&launches[i], argv, setups[i], true, i);
        launches[i].command.turn = stops_itself ? INFINITY : MEASURE_TURN_SECONDS;
        launch_enter(&launches[i]);
        run_start(&runs[i], &launches[i].command, &launches[i].contender);
        launch_leave(&launches[i]);
    }
    unsetenv(TURN_STOPS_VARIABLE);
    measure_in_turns(runs, count);
    for (size_t i = 0; i < count; i++)
        results[i] = launch_finish(&launches[i], run_finish(&runs[i]));
    free(runs);
    free(launches);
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
