#include "cli/compare/compare.h"

#include "cli/compare/comparison.h"
#include "cli/compare/input.h"
#include "cli/measure/exec.h"
#include "cli/measure/library.h"
#include "cli/measure/measure.h"
#include "cli/measure/program.h"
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
    "Measure a command's time and peak memory under each fitalloc policy, glibc, and\n"
    "whichever of jemalloc, mimalloc and tcmalloc are installed. The command runs\n"
    "many times, always with the same standard input, and its output is discarded.\n"
    "\n"
    "  -n, --runs N           runs per allocator (default 5), after one warm-up run\n"
    "  -t, --timeout SECONDS  end a run that takes longer, and show it as timed out\n"
    "      --html FILE        also write a page that plots time against memory\n"
    "      --json             print JSON in place of the table\n"
    "  -h, --help             show this\n"
    "\n"
    "Examples:\n"
    "  fitalloc compare -- python3 app.py\n"
    "  fitalloc compare --runs 9 --html report.html -- sqlite3 :memory: <load.sql";

typedef struct {
    Command command;
    size_t runs;
    const char *html_path;
    bool wants_json, wants_help;
} Request;

static size_t parse_runs(const char *text)
{
    char *end;
    long runs = strtol(text, &end, 10);
    if (*end || runs < 1 || runs > MOST_RUNS)
        die_usage("compare", "--runs takes a whole number from 1 to %d, not '%s'", MOST_RUNS, text);
    return (size_t)runs;
}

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
        {"runs", required_argument, NULL, 'n'}, {"timeout", required_argument, NULL, 't'},
        {"html", required_argument, NULL, 'H'}, {"json", no_argument, NULL, 'J'},
        {"help", no_argument, NULL, 'h'},       {0},
    };
    Request request = {.runs = DEFAULT_RUNS};
    for (int letter; (letter = option_next(argc, argv, "n:t:h", options)) != -1;) {
        if (letter == 'n')
            request.runs = parse_runs(optarg);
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

static Run sample(void *context, const Contender *contender, size_t round, double done,
                  double figures[FIGURES_MAX])
{
    const Request *request = context;
    progress_show(done, "round %zu of %zu: %s", round + 1, request->runs, contender->name);
    Run run = measure_run(&request->command, contender);
    series_figures_of(&run, figures);
    return run;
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

static int compare(Request *request, const char *library)
{
    Contender contenders[CONTENDERS_MAX];
    Comparison comparison = {
        .argv = request->command.argv,
        .runs = request->runs,
        .count = contenders_find(contenders, library),
    };
    /* Otherwise the first contender alone would pay for filling the page cache. */
    progress_show(0, "warming up");
    Run warm_up = measure_run(&request->command, &contenders[0]);
    if (warm_up.status == RUN_NOT_STARTED) {
        complain("%s", warm_up.problem);
        return exec_exit_status(warm_up.code);
    }
    for (size_t i = 0; i < comparison.count; i++)
        comparison.series[i] = (Series){.contender = &contenders[i], .runs_wanted = request->runs};
    series_measure(comparison.series, comparison.count, sample, request);
    progress_clear();
    return report(request, &comparison);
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
    Program program = program_examine(request.command.argv);
    if (program.obstacle)
        die("%s %s, so preloading cannot change its allocator", program.path, program.obstacle);
    request.command.stdin_path = input_keep();
    return compare(&request, library);
}
