#include "cli/profile/profile.h"

#include "cli/measure/launch/exec.h"
#include "cli/options.h"
#include "cli/profile/capture.h"
#include "cli/profile/report.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_SITES = 10, DEFAULT_CALLERS = 3, MOST_ROWS = 1000000 };

static const char help[] =
    "Usage: fitalloc profile [OPTION...] -- COMMAND [ARGUMENT...]\n"
    "       fitalloc profile [OPTION...] PROFILE\n"
    "       fitalloc profile [OPTION...] EARLIER LATER\n"
    "Show the call sites that hold most memory at the peak and at exit, for a command\n"
    "or from a saved profile. Given two profiles, show what grew.\n"
    "\n"
    "  -n, --top N         call sites in a table (default 10)\n"
    "  -d, --depth N       levels of callers under each (default 3)\n"
    "      --html FILE     also write a page with flame graphs\n"
    "      --json          print JSON in place of the tables; a command's own output\n"
    "                      then goes to standard error\n"
    "  -h, --help          show this\n"
    "With a command:\n"
    "  -o, --output FILE   keep the profiles, as FILE and FILE.peak\n"
    "  -r, --rate SIZE     mean bytes between samples (default 512K); 1 takes all\n"
    "  -p, --policy P      run on this policy\n"
    "\n"
    "Examples:\n"
    "  fitalloc profile --html heap.html -- ./server load.txt\n"
    "  fitalloc profile monday.heap friday.heap";

typedef struct {
    Capture capture; /* has no command if there are paths */
    const char *paths[2];
    size_t path_count;
    const char *html_path;
    const char *command_option; /* one that was given, of those that need a command */
    size_t most_sites, most_callers;
    bool wants_json, wants_help;
} Request;

static void take_option(Request *request, int letter)
{
    if (letter == 'n') {
        request->most_sites = option_count("profile", "--top", optarg, 1, MOST_ROWS);
    } else if (letter == 'd') {
        request->most_callers = option_count("profile", "--depth", optarg, 0, MOST_ROWS);
    } else if (letter == 'H') {
        request->html_path = optarg;
    } else if (letter == 'J') {
        request->wants_json = request->capture.diverts_stdout = true;
    } else if (letter == 'o') {
        request->capture.keep_path = optarg;
        request->command_option = "--output";
    } else if (letter == 'r') {
        option_size("profile", "--rate", optarg);
        setenv("FITALLOC_PROFILE_RATE", optarg, 1);
        request->command_option = "--rate";
    } else if (letter == 'p') {
        setenv("FITALLOC_POLICY", option_policy("profile", optarg), 1);
        request->command_option = "--policy";
    } else {
        request->wants_help = true;
    }
}

static void take_path(Request *request, const char *path)
{
    char found[PATH_MAX];
    if (request->path_count == 0 && (!strchr(path, '/') && access(path, F_OK) != 0) &&
        exec_find(path, found))
        die_usage("profile", "there is no profile called %s; to run the command, put -- before it",
                  path);
    if (request->path_count == COUNT_OF(request->paths))
        die_usage("profile", "give one profile or two, or put -- before a command");
    request->paths[request->path_count++] = path;
}

static Request parse_request(int argc, char **argv)
{
    static const struct option options[] = {
        {"top", required_argument, NULL, 'n'},
        {"depth", required_argument, NULL, 'd'},
        {"html", required_argument, NULL, 'H'},
        {"json", no_argument, NULL, 'J'},
        {"output", required_argument, NULL, 'o'},
        {"rate", required_argument, NULL, 'r'},
        {"policy", required_argument, NULL, 'p'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    Request request = {.most_sites = DEFAULT_SITES, .most_callers = DEFAULT_CALLERS};
    while (optind < argc && strcmp(argv[optind], "--") != 0 && !request.wants_help) {
        int letter = option_next(argc, argv, "n:d:o:r:p:h", options);
        if (letter == -1)
            take_path(&request, argv[optind++]);
        else
            take_option(&request, letter);
    }
    if (request.wants_help)
        return request;
    if (request.path_count == 0) {
        if (optind++ == argc)
            die_usage("profile", "no profile or command given");
        request.capture.command = option_command(argc, argv);
    } else if (optind < argc) {
        die_usage("profile", "give profiles or a command, not both");
    } else if (request.command_option) {
        die_usage("profile", "%s needs a command, with -- before it", request.command_option);
    }
    return request;
}

static void add_view(Report *report, ViewKind kind, const HeapProfile *profile,
                     const HeapProfile *base)
{
    if (profile->path)
        report->views[report->view_count++] = view_make(&report->frames, kind, profile, base);
}

/* With a `base`, of the growth from it to the pair's profile at exit. False after a message. */
static bool write_report(const Request *request, const ProfilePair *pair, const HeapProfile *base)
{
    Report report = {.command = request->capture.command,
                     .most_sites = request->most_sites,
                     .most_callers = request->most_callers};
    add_view(&report, VIEW_PEAK, &pair->at_peak, NULL);
    add_view(&report, base ? VIEW_GROWTH : VIEW_EXIT, &pair->at_exit, base);

    bool is_good = true;
    if (request->html_path) {
        FILE *page = output_open(request->html_path);
        if (page)
            report_write_html(page, &report);
        is_good = page && output_close(page, request->html_path);
    }
    if (request->wants_json)
        report_write_json(stdout, &report);
    else
        report_write_text(stdout, &report);

    for (size_t i = 0; i < report.view_count; i++)
        view_free(&report.views[i]);
    frames_free(&report.frames);
    return is_good;
}

int profile_main(int argc, char **argv)
{
    Request request = parse_request(argc, argv);
    if (request.wants_help) {
        puts(help);
        return EXIT_SUCCESS;
    }
    if (request.html_path)
        output_check(request.html_path);
    if (request.capture.keep_path)
        output_check(request.capture.keep_path);

    ProfilePair pair = {0};
    HeapProfile base = {0};
    int status = EXIT_SUCCESS;
    if (request.capture.command)
        status = capture_run(&request.capture, &pair);
    else if (request.path_count == 1)
        pair_read(&pair, request.paths[0]);
    else if (heap_profile_read(&base, request.paths[0]))
        heap_profile_read(&pair.at_exit, request.paths[1]);

    bool is_good =
        pair_largest(&pair)->path && write_report(&request, &pair, base.path ? &base : NULL);
    pair_free(&pair);
    heap_profile_free(&base);
    return is_good || status != EXIT_SUCCESS ? status : EXIT_FAILURE;
}
