#include "cli/profile/profile.h"

#include "cli/measure/clock.h"
#include "cli/measure/launch/exec.h"
#include "cli/options.h"
#include "cli/profile/capture.h"
#include "cli/profile/report.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"
#include "cli/run/run.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_SITES = 10, DEFAULT_CALLERS = 3, MOST_ROWS = 1000000 };

static const char help[] =
    "Usage: fitalloc profile [OPTION...] -- COMMAND [ARGUMENT...]\n"
    "       fitalloc profile [OPTION...] PROFILE\n"
    "       fitalloc profile [OPTION...] EARLIER LATER\n"
    "       fitalloc profile [OPTION...] --sum PROFILE...\n"
    "Show the call sites that hold most memory at the peak and at exit, for a command\n"
    "and all that it starts, or from a saved profile. Given two profiles, show what\n"
    "grew. A PROFILE of - is standard input.\n"
    "\n"
    "  -n, --top N         call sites in a table (default 10)\n"
    "  -d, --depth N       levels of callers under each (default 3)\n"
    "      --skip FUNCTION put a wrapper's memory down to its callers; takes * and ?,\n"
    "                      and may be repeated. xmalloc and its like are known\n"
    "      --allocated     also show all that was ever allocated, freed or not\n"
    "      --each          also show each process by itself\n"
    "      --sum           add up the saved profiles of a service's processes\n"
    "      --sysroot DIR   find programs, libraries and debug files under DIR\n"
    "      --html FILE     also write a page with flame graphs\n"
    "      --json          print JSON in place of the tables; a command's own output\n"
    "                      then goes to standard error\n"
    "  -h, --help          show this\n"
    "With a command:\n"
    "  -o, --output FILE   keep the profiles, as FILE and FILE.peak\n"
    "  -i, --interval SECONDS\n"
    "                      take a profile this often, and show what grew; -o keeps\n"
    "                      them as FILE.0001.heap and so on\n"
    "  -r, --rate SIZE     mean bytes between samples (default 512K); 1 takes all\n"
    "  -p, --policy P      run on this policy\n"
    "\n"
    "Examples:\n"
    "  fitalloc profile --html heap.html -- ./server load.txt\n"
    "  fitalloc profile --interval 60 -o web -- nginx -g 'daemon off;'\n"
    "  fitalloc profile monday.heap friday.heap";

typedef struct {
    Capture capture; /* has no command if there are paths */
    const char **paths;
    size_t path_count;
    const char *html_path, *sysroot;
    Wrappers wrappers;
    const char *command_option; /* one that was given, of those that need a command */
    size_t most_sites, most_callers;
    bool wants_allocated, wants_each, wants_sum, wants_json, wants_help;
} Request;

static void take_command_option(Request *request, int letter)
{
    if (letter == 'o') {
        request->capture.keep_path = optarg;
        request->command_option = "--output";
    } else if (letter == 'i') {
        run_set_interval("profile", optarg);
        request->command_option = "--interval";
    } else if (letter == 'r') {
        option_size("profile", "--rate", optarg);
        setenv("FITALLOC_PROFILE_RATE", optarg, 1);
        request->command_option = "--rate";
    } else {
        setenv("FITALLOC_POLICY", option_policy("profile", optarg), 1);
        request->command_option = "--policy";
    }
}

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
    } else if (letter == 'K') {
        wrappers_add(&request->wrappers, optarg);
    } else if (letter == 'A') {
        request->wants_allocated = true;
    } else if (letter == 'E') {
        request->wants_each = true;
    } else if (letter == 'S') {
        request->wants_sum = true;
    } else if (letter == 'R') {
        request->sysroot = option_sysroot(optarg);
    } else if (letter == 'h') {
        request->wants_help = true;
    } else {
        take_command_option(request, letter);
    }
}

static void take_path(Request *request, const char *path)
{
    char found[PATH_MAX];
    if (request->path_count == 0 && (!strchr(path, '/') && access(path, F_OK) != 0) &&
        exec_find(path, found))
        die_usage("profile", "there is no profile called %s; to run the command, put -- before it",
                  path);
    for (size_t i = 0; i < request->path_count && strcmp(path, "-") == 0; i++) {
        if (strcmp(request->paths[i], "-") == 0)
            die_usage("profile", "standard input can hold only one of the profiles");
    }
    request->paths[request->path_count++] = path;
}

static Request parse_request(int argc, char **argv)
{
    static const struct option options[] = {
        {"top", required_argument, NULL, 'n'},
        {"depth", required_argument, NULL, 'd'},
        {"skip", required_argument, NULL, 'K'},
        {"allocated", no_argument, NULL, 'A'},
        {"each", no_argument, NULL, 'E'},
        {"sum", no_argument, NULL, 'S'},
        {"sysroot", required_argument, NULL, 'R'},
        {"interval", required_argument, NULL, 'i'},
        {"html", required_argument, NULL, 'H'},
        {"json", no_argument, NULL, 'J'},
        {"output", required_argument, NULL, 'o'},
        {"rate", required_argument, NULL, 'r'},
        {"policy", required_argument, NULL, 'p'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    Request request = {.paths = must_calloc((size_t)argc, sizeof(char *)),
                       .most_sites = DEFAULT_SITES,
                       .most_callers = DEFAULT_CALLERS};
    while (optind < argc && strcmp(argv[optind], "--") != 0 && !request.wants_help) {
        int letter = option_next(argc, argv, "n:d:o:i:r:p:h", options);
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
        request.capture.keeps_series = getenv("FITALLOC_PROFILE_INTERVAL");
    } else if (request.path_count > 2 && !request.wants_sum) {
        die_usage("profile", "give one profile or two, --sum for more, or put -- before a command");
    } else if (optind < argc) {
        die_usage("profile", "give profiles or a command, not both");
    } else if (request.command_option) {
        die_usage("profile", "%s needs a command, with -- before it", request.command_option);
    }
    return request;
}

static bool compares_two(const Request *request)
{
    return request->path_count == 2 && !request->wants_sum;
}

static bool is_wanted(const Request *request, ViewKind kind)
{
    if (kind == VIEW_ALLOCATED)
        return request->wants_allocated;
    return kind == VIEW_GROWTH || !compares_two(request);
}

static void add_chapter(const Request *request, Report *report, const ProfiledProcess *processes,
                        size_t count)
{
    Chapter *chapter = &report->chapters[report->chapter_count++];
    for (ViewKind kind = 0; kind < VIEW_KINDS; kind++) {
        if (is_wanted(request, kind))
            chapter->views[kind] =
                view_make(&report->frames, &report->wrappers, kind, processes, count);
    }
}

static void explain_missing_views(const Request *request, const Chapter *whole)
{
    if (request->wants_allocated && whole->views[VIEW_ALLOCATED].part_count == 0)
        complain("warning: a profile of the peak does not say what was ever allocated; for a "
                 "process that does not reach exit, add --interval");
    if (request->capture.keeps_series && whole->views[VIEW_GROWTH].part_count == 0)
        complain("warning: no growth can be shown, as no process took samples in two intervals");
}

static void report_free(Report *report)
{
    for (size_t i = 0; i < report->chapter_count; i++) {
        for (size_t kind = 0; kind < VIEW_KINDS; kind++)
            view_free(&report->chapters[i].views[kind]);
    }
    free(report->chapters);
    wrappers_close(&report->wrappers);
    frames_free(&report->frames);
}

/* False after a message. */
static bool write_report(const Request *request, const Service *service, double now)
{
    Report report = {.command = request->capture.command,
                     .paths = request->paths,
                     .now = now,
                     .service = service,
                     .frames.sysroot = request->sysroot,
                     .wrappers = request->wrappers,
                     .chapters = must_calloc(service->count + 1, sizeof(Chapter)),
                     .most_sites = request->most_sites,
                     .most_callers = request->most_callers};
    add_chapter(request, &report, service->processes, service->count);
    for (size_t i = 0; request->wants_each && i < service->count; i++)
        add_chapter(request, &report, &service->processes[i], 1);
    explain_missing_views(request, report.chapters);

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
    report_free(&report);
    return is_good;
}

/* False after a message. */
static bool read_saved(const Request *request, Service *service)
{
    if (compares_two(request))
        return service_read_growth(service, request->paths[0], request->paths[1]);
    if (!request->wants_sum)
        return service_read_pair(service, request->paths[0]);
    for (size_t i = 0; i < request->path_count; i++) {
        if (!service_read_file(service, request->paths[i]))
            return false;
    }
    if (service->count == 0)
        complain("the files are empty: no process has written its profile yet");
    return service->count > 0;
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

    Service service = {0};
    double now = clock_seconds(CLOCK_REALTIME);
    int status =
        request.capture.command ? capture_run(&request.capture, &service, &now) : EXIT_SUCCESS;
    bool is_good = request.capture.command ? service.count > 0 : read_saved(&request, &service);
    service_arrange(&service);
    is_good = is_good && write_report(&request, &service, now);
    service_free(&service);
    free(request.paths);
    return is_good || status != EXIT_SUCCESS ? status : EXIT_FAILURE;
}
