#include "cli/compare/compare.h"

#include "cli/compare/comparison.h"
#include "cli/compare/input.h"
#include "cli/compare/selection.h"
#include "cli/measure/launch/exec.h"
#include "cli/measure/launch/library.h"
#include "cli/measure/launch/program.h"
#include "cli/measure/run/measure.h"
#include "cli/options.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"
#include "cli/report/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_RUNS = 5, MOST_RUNS = 100000 };

static const char help[] =
    "Usage: fitalloc compare [OPTION...] [--] COMMAND [ARGUMENT...]\n"
    "Measure a command's time and memory under each fitalloc policy, glibc, and\n"
    "whichever of jemalloc, mimalloc and tcmalloc are installed. The command runs\n"
    "many times, always with the same standard input, and its output is discarded.\n"
    "\n"
    "  -a, --allocators LIST  only these, with commas between them; glibc always runs\n"
    "  -L, --library [NAME=]FILE\n"
    "                         also the malloc in this shared library; may be repeated\n"
    "  -n, --runs N           runs per allocator (default 5), after one warm-up run\n"
    "  -t, --timeout SECONDS  end a run that takes longer, and show it as timed out\n"
    "      --html FILE        also write a page with charts of time and memory\n"
    "      --json             print JSON in place of the table\n"
    "  -h, --help             show this\n"
    "\n"
    "Examples:\n"
    "  fitalloc compare -- python3 app.py\n"
    "  fitalloc compare -a pool,jemalloc -L ./libsnmallocshim.so -- ./load-test\n"
    "  fitalloc compare --runs 9 --html report.html -- sqlite3 :memory: <load.sql";

typedef struct {
    Command command;
    Selection selection;
    size_t runs;
    const char *html_path;
    bool wants_json, wants_help;
} Request;

static double parse_timeout(const char *text)
{
    char *end;
    double seconds = strtod(text, &end);
    if ((*end && strcmp(end, "s") != 0) || !isfinite(seconds) || seconds <= 0)
        die_usage("compare", "--timeout takes a number of seconds above 0, not '%s'", text);
    return seconds;
}

static Request parse_request(int argc, char **argv)
{
    static const struct option options[] = {
        {"runs", required_argument, NULL, 'n'},
        {"timeout", required_argument, NULL, 't'},
        {"html", required_argument, NULL, 'H'},
        {"json", no_argument, NULL, 'J'},
        {"allocators", required_argument, NULL, 'a'},
        {"library", required_argument, NULL, 'L'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    Request request = {.command.samples_rss = true, .runs = DEFAULT_RUNS};
    for (int letter; (letter = option_next(argc, argv, "a:L:n:t:h", options)) != -1;) {
        if (letter == 'a')
            selection_add_names(&request.selection, optarg);
        else if (letter == 'L')
            selection_add_library(&request.selection, optarg);
        else if (letter == 'n')
            request.runs = option_count(argv[0], "--runs", optarg, 1, MOST_RUNS);
        else if (letter == 't')
            request.command.timeout = parse_timeout(optarg);
        else if (letter == 'H')
            request.html_path = optarg;
        else if (letter == 'J')
            request.wants_json = true;
        else
            return (Request){.wants_help = true};
    }
    request.command.argv = option_command(argc, argv);
    return request;
}

/* What the rounds share. */
typedef struct {
    const Request *request;
    const Contender *contenders;
    RssCurve *curves; /* by contender, then by round; empty unless there will be a page */
} Rounds;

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
    progress_show(done, "round %zu of %zu: %s", round + 1, request->runs, contender->name);
    RunResult run = measure_run(&request->command, contender);
    if (run.status != RUN_OK && contender->kind == CONTENDER_GLIBC)
        stop_for_glibc(&run, "on glibc when it is repeated");
    series_figures_of(&run, figures);
    if (request->html_path)
        rounds->curves[(size_t)(contender - rounds->contenders) * request->runs + round] = run.rss;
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

static int compare(const Request *request, const Contender *contenders, size_t count)
{
    /* Otherwise the first contender alone would pay for filling the page cache. */
    progress_show(0, "warming up");
    RunResult warm_up = measure_run(&request->command, &contenders[0]);
    free(warm_up.rss.samples);
    if (warm_up.status != RUN_OK)
        stop_for_glibc(&warm_up, "on glibc");

    Comparison comparison = {.argv = request->command.argv, .runs = request->runs, .count = count};
    Rounds rounds = {request, contenders, must_calloc(count * request->runs, sizeof(RssCurve))};
    for (size_t i = 0; i < count; i++)
        comparison.series[i] = (Series){.contender = &contenders[i], .runs_wanted = request->runs};
    series_measure(comparison.series, count, sample, &rounds);
    progress_clear();
    for (size_t i = 0; i < count; i++)
        comparison.curves[i] = median_curve(rounds.curves + i * request->runs, request->runs);

    int status = report(request, &comparison);
    for (size_t i = 0; i < count * request->runs; i++)
        free(rounds.curves[i].samples);
    free(rounds.curves);
    for (size_t i = 0; i < count; i++)
        free(comparison.series[i].times);
    return status;
}

int compare_main(int argc, char **argv)
{
    Request request = parse_request(argc, argv);
    if (request.wants_help) {
        puts(help);
        return EXIT_SUCCESS;
    }
    if (request.html_path)
        output_check(request.html_path);
    const char *library = library_find();
    if (!library)
        return EXIT_FAILURE;
    Contender contenders[CONTENDERS_MAX];
    size_t count = selection_resolve(&request.selection, library, contenders);
    Program program = program_examine(request.command.argv);
    if (program.obstacle)
        die("%s %s, so preloading cannot change its allocator", program.path, program.obstacle);
    request.command.stdin_path = input_keep();
    return compare(&request, contenders, count);
}
