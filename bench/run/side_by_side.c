#include "bench/run/side_by_side.h"

#include "bench/run/workdir.h"
#include "bench/workloads/turn.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* What the child that makes a run leaves in shared memory. */
typedef struct {
    pid_t child;
    RunResult run;
    char output[1024];
} Outcome;

/* No such run holds more than a GiB. */
static size_t runs_at_once(void)
{
    long pages = sysconf(_SC_AVPHYS_PAGES);
    return size_max(1, pages > 0 ? (size_t)pages / (GIB / (size_t)sysconf(_SC_PAGESIZE)) : 0);
}

static void outcome_start(Outcome *outcome, const char *const *argv, const Setup *setup)
{
    result_fail(&outcome->run, RUN_FAILED, "the process that made the run ended without a result");
    fflush(stdout);
    pid_t child = fork();
    if (child < 0)
        die("cannot fork: %s", strerror(errno));
    if (child > 0) {
        outcome->child = child;
        return;
    }
    setenv(TURN_VARIABLE, "turn", true);
    RunResult run = served_run(argv, setup);
    snprintf(outcome->output, sizeof outcome->output, "%s", run.output);
    outcome->run = run;
    _exit(EXIT_SUCCESS);
}

static RunResult outcome_await(const Outcome *outcome)
{
    TEMP_FAILURE_RETRY(waitpid(outcome->child, NULL, 0));
    RunResult run = outcome->run;
    run.output = must_format("%s", outcome->output);
    run.output_size = strlen(run.output);
    return run;
}

void side_by_side_run(const char *const *argv, const Setup *setups, size_t count, RunResult *runs)
{
    size_t size = (count + 1) * sizeof(Outcome), at_once = runs_at_once();
    Outcome *outcomes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (outcomes == MAP_FAILED)
        die("cannot map memory: %s", strerror(errno));
    for (size_t first = 0; first < count; first += at_once) {
        size_t end = size_min(count, first + at_once);
        for (size_t i = first; i < end; i++)
            outcome_start(&outcomes[i], argv, &setups[i]);
        for (size_t i = first; i < end; i++)
            runs[i] = outcome_await(&outcomes[i]);
        workdir_exit_if_interrupted();
    }
    munmap(outcomes, size);
}
