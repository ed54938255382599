#include "bench/run/served.h"

#include "bench/run/workdir.h"
#include "cli/measure/preload.h"
#include "cli/report/errors.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_same_file(const char *path, const char *other_path)
{
    struct stat one, other;
    return stat(path, &one) == 0 && stat(other_path, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

static void log_check(const char *path, const char *library, Run *run)
{
    FILE *log = fopen(path, "r");
    char *program = NULL, *server = NULL;
    size_t program_size = 0, server_size = 0, processes = 0;
    while (log && run->status == RUN_OK && getdelim(&program, &program_size, '\0', log) > 0 &&
           getdelim(&server, &server_size, '\0', log) > 0) {
        processes++;
        if (!is_same_file(server, library))
            run_fail(run, RUN_NOT_LOADED, "%s got its malloc from %s", program, server);
    }
    if (processes == 0)
        run_fail(run, RUN_NOT_LOADED, "no process took the preloaded libraries");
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

static Run run_with(const char *const *argv, const Contender *contender, const char *entry)
{
    enum { TIMEOUT_SECONDS = 60 };
    const char *environment[] = {entry, NULL};
    Command command = {.argv = argv,
                       .environment = environment,
                       .timeout = TIMEOUT_SECONDS,
                       .capture_stdout = true};
    Run run = measure_run(&command, contender);
    workdir_exit_if_interrupted();
    return run;
}

Run bare_run(const char *const *argv, const Contender *contender)
{
    return run_with(argv, contender, NULL);
}

Run served_run(const char *const *argv, const Contender *contender)
{
    Contender preloaded = *contender;
    if (contender->kind == CONTENDER_GLIBC)
        preloaded.library = contenders_libc();
    char *log = workdir_path("served.log");
    unlink(log);
    char *log_entry = must_format(SERVED_LOG_VARIABLE "=%s", log);

    probe_preload();
    Run run = run_with(argv, &preloaded, log_entry);
    unsetenv("LD_PRELOAD");

    if (run.status == RUN_OK)
        log_check(log, preloaded.library, &run);
    free(log_entry);
    free(log);
    return run;
}

void served_require_policy(const Contender *contender)
{
    const char *argv[] = {"bench/fitalloc-workload", "queue", "1", "1", "1", NULL};
    unlink("stats.json");
    Run run = run_with(argv, contender, "FITALLOC_STATS=./stats.json");
    if (run.status != RUN_OK)
        die("%s: %s", contender->name, run.problem);
    char *stats = workdir_read("stats.json");
    char *quoted = must_format("\"%s\"", contender_policy(contender).text);
    if (strstr(stats, quoted) == NULL)
        die("the statistics of %s do not show the policy %s", contender->library, quoted);
    free(quoted);
    free(stats);
    free(run.output);
}
