#include "cli/compare/compare.h"

#include "cli/compare/comparison.h"
#include "cli/compare/input.h"
#include "cli/compare/request.h"
#include "cli/measure/launch/exec.h"
#include "cli/measure/launch/library.h"
#include "cli/measure/launch/program.h"
#include "cli/measure/run/measure.h"
#include "cli/measure/run/service.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"
#include "cli/report/progress.h"

#include <stdlib.h>

/* What the rounds share. */
typedef struct {
    const Request *request;
    const char *stdin_path;
    Contender contenders[CONTENDERS_MAX]; /* glibc first */
    size_t count;
    RunResult finished[CONTENDERS_MAX]; /* the runs of a round that were made together */
    bool has_strays;
    RssCurve *curves; /* by contender, then by round; empty unless there will be a page */
} Rounds;

static Command command_of(const Rounds *rounds)
{
    return (Command){.argv = rounds->request->argv,
                     .stdin_path = rounds->stdin_path,
                     .timeout = rounds->request->timeout,
                     .check = CHECK_WORKERS,
                     .samples_rss = true};
}

static RunResult run_server(const Rounds *rounds, const Contender *contender)
{
    enum { USUAL_READY_SECONDS = 30 };
    const Request *request = rounds->request;
    const char *ready[] = {"/bin/sh", "-c", "--", request->ready, NULL};
    const char *client[] = {"/bin/sh", "-c", "--", request->client, NULL};
    Service service = {
        .server = {.argv = request->argv,
                   .timeout = request->timeout > 0 ? request->timeout : USUAL_READY_SECONDS,
                   .check = CHECK_WORKERS},
        .ready = request->ready ? ready : NULL,
        .client = {.argv = client, .stdin_path = rounds->stdin_path, .timeout = request->timeout},
        .idle_seconds = request->idle_seconds,
    };
    return service_run(&service, contender);
}

static RunResult run_alone(const Rounds *rounds, const Contender *contender)
{
    Command command = command_of(rounds);
    return rounds->request->client ? run_server(rounds, contender)
                                   : measure_run(&command, contender);
}

static void run_together(void *context, const size_t *due, size_t count, size_t round, double done)
{
    Rounds *rounds = context;
    progress_show(done, "round %zu of %zu: all in turns", round + 1, rounds->request->runs);
    Command command = command_of(rounds);
    command.turn = MEASURE_TURN_SECONDS;
    Run *runs = must_calloc(CONTENDERS_MAX, sizeof *runs);
    for (size_t i = 0; i < count; i++)
        run_start(&runs[i], &command, &rounds->contenders[due[i]]);
    measure_in_turns(runs, count);
    for (size_t i = 0; i < count; i++) {
        rounds->finished[due[i]] = run_finish(&runs[i]);
        rounds->has_strays |= rounds->finished[due[i]].has_strays;
    }
    free(runs);
}

/* The other allocators are measured against glibc, and the fault is not theirs. */
static _Noreturn void stop_for_glibc(const RunResult *run, const char *when)
{
    if (run->status == RUN_NOT_STARTED) {
        complain("%s", run->problem);
        exit(exec_exit_status(run->code));
    }
    die("nothing to compare, since the command does not succeed %s: %s", when, run->problem);
}

static RunResult sample(void *context, const Contender *contender, size_t round, double done,
                        double figures[FIGURES_MAX])
{
    Rounds *rounds = context;
    const Request *request = rounds->request;
    size_t index = (size_t)(contender - rounds->contenders);
    if (!request->is_together)
        progress_show(done, "round %zu of %zu: %s", round + 1, request->runs, contender->name);
    RunResult run = request->is_together ? rounds->finished[index] : run_alone(rounds, contender);
    if (run.status != RUN_OK && contender->kind == CONTENDER_GLIBC)
        stop_for_glibc(&run, request->is_together ? "on glibc beside copies of itself"
                                                  : "on glibc when it is repeated");
    series_figures_of(&run, figures);
    if (request->html_path)
        rounds->curves[index * request->runs + round] = run.rss;
    else
        free(run.rss.samples);
    run.rss = (RssCurve){0};
    return run;
}

static double duration(const RssCurve *curve)
{
    return curve->count ? curve->samples[curve->count - 1].seconds : 0;
}

static int shortest_first(const void *left, const void *right)
{
    return (duration(left) > duration(right)) - (duration(left) < duration(right));
}

static RssCurve median_curve(RssCurve *curves, size_t count)
{
    qsort(curves, count, sizeof *curves, shortest_first);
    return curves[count / 2];
}

static bool write_html(const char *path, const Comparison *comparison)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    comparison_write_html(out, comparison);
    return output_close(out, path);
}

static int report(const Request *request, const Comparison *comparison)
{
    bool is_good = !request->html_path || write_html(request->html_path, comparison);
    if (request->wants_json)
        comparison_write_json(stdout, comparison);
    else
        comparison_write_text(stdout, comparison);
    for (size_t i = 0; i < comparison->count; i++)
        is_good &= comparison->series[i].failure.status == RUN_OK;
    return is_good ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Otherwise the first contender alone would pay for filling the page cache. */
static void warm_up(Rounds *rounds)
{
    Contender *glibc = &rounds->contenders[0];
    progress_show(0, "warming up");
    RunResult run = run_alone(rounds, glibc);
    free(run.rss.samples);
    /* Some process is linked with jemalloc, say, and gets glibc's malloc only if libc comes first.
     * That is not done always, as libc then overrides the functions of other libraries too. */
    if (run.saw_contender && (run.status == RUN_OK || run.status == RUN_NOT_LOADED)) {
        glibc->library = contenders_libc();
        run = run_alone(rounds, glibc);
        free(run.rss.samples);
    }
    if (run.status != RUN_OK)
        stop_for_glibc(&run, "on glibc");
    if (rounds->request->is_together && run.cpu_seconds < run.seconds / 2)
        complain("warning: the command waits for %.0f%% of its time, and its waits go on during "
                 "the others' turns, so --together makes its times too short",
                 100 * (1 - run.cpu_seconds / run.seconds));
}

static int compare(Rounds *rounds)
{
    const Request *request = rounds->request;
    size_t count = rounds->count;
    warm_up(rounds);
    Comparison comparison = {.argv = request->argv,
                             .ready = request->ready,
                             .client = request->client,
                             .idle_seconds = request->idle_seconds,
                             .is_together = request->is_together,
                             .runs = request->runs,
                             .count = count};
    rounds->curves = must_calloc(count * request->runs, sizeof(RssCurve));
    for (size_t i = 0; i < count; i++)
        comparison.series[i] =
            (Series){.contender = &rounds->contenders[i], .runs_wanted = request->runs};
    series_measure_together(comparison.series, count, request->is_together ? run_together : NULL,
                            sample, rounds);
    progress_clear();
    if (rounds->has_strays)
        complain("warning: a process left the command's process group, and ran on during the "
                 "others' turns, so these times are wrong; leave out --together");
    for (size_t i = 0; i < count; i++)
        comparison.curves[i] = median_curve(rounds->curves + i * request->runs, request->runs);

    int status = report(request, &comparison);
    for (size_t i = 0; i < count * request->runs; i++)
        free(rounds->curves[i].samples);
    free(rounds->curves);
    for (size_t i = 0; i < count; i++)
        free(comparison.series[i].times);
    return status;
}

int compare_main(int argc, char **argv)
{
    Request request = compare_request_parse(argc, argv);
    if (request.wants_help) {
        puts(compare_help);
        return EXIT_SUCCESS;
    }
    if (request.html_path)
        output_check(request.html_path);
    const char *library = library_find();
    if (!library)
        return EXIT_FAILURE;
    Rounds rounds = {.request = &request};
    rounds.count = selection_resolve(&request.selection, library, rounds.contenders);
    Program program = program_examine(request.argv);
    if (program.obstacle)
        die("%s %s, so preloading cannot change its allocator", program.path, program.obstacle);
    rounds.stdin_path = input_keep();
    return compare(&rounds);
}
