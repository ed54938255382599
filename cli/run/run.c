#include "cli/run/run.h"

#include "cli/measure/launch/exec.h"
#include "cli/measure/launch/library.h"
#include "cli/measure/launch/preload.h"
#include "cli/measure/launch/program.h"
#include "cli/options.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"
#include "cli/report/output.h"
#include "policies/policy.h"
#include "preload/guard/setting.h"
#include "preload/observe/output/path.h"
#include "preload/observe/profile/interval.h"
#include "preload/observe/signal_name.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char run_usage[] = "Usage: fitalloc run [OPTION...] [--] COMMAND [ARGUMENT...]\n"
                                "Run a command, and all that it starts, on fitalloc.\n\n";

static const char run_examples[] =
    "  fitalloc run -- python3 app.py\n"
    "  fitalloc run --policy best --stats --limit 512M -- sqlite3 big.db vacuum\n";

static const char record_usage[] =
    "Usage: fitalloc record -o FILE [OPTION...] [--] COMMAND [ARGUMENT...]\n"
    "Run a command on fitalloc and record every allocator call for 'fitalloc replay'.\n"
    "\n"
    "  -o, --output FILE   the trace; further processes write FILE.PID, unless FILE\n"
    "                      has a %p for the process id\n";

static const char record_examples[] = "  fitalloc record -o app.trace -- python3 app.py\n"
                                      "  fitalloc record -o make-%p.trace -- make\n";

static const struct option record_options[] = {
    {"output", required_argument, NULL, 'o'},
    {"policy", required_argument, NULL, 'p'},
    {"stats", optional_argument, NULL, 's'},
    {"limit", required_argument, NULL, 'l'},
    {"profile", required_argument, NULL, 'P'},
    {"rate", required_argument, NULL, 'R'},
    {"signal", required_argument, NULL, 'S'},
    {"guard", required_argument, NULL, 'G'},
    {"interval", required_argument, NULL, 'I'},
    {"help", no_argument, NULL, 'h'},
    {0},
};
static const struct option *const run_options = record_options + 1;

static void print_help(const char *usage, const char *examples)
{
    Text names = {0};
    policy_list(&names);
    printf("%s"
           "  -p, --policy P      %s\n"
           "                      (default %s)\n"
           "  -s, --stats         print a summary on stderr as each process exits\n"
           "      --stats=FILE    write it to FILE as JSON; %%p is the process id\n"
           "  -l, --limit SIZE    cap each process's heap, such as 512M\n"
           "      --profile FILE  write a heap profile at exit, for 'fitalloc profile FILE'\n"
           "      --rate SIZE     mean bytes between its samples (default 512K)\n"
           "      --interval SECONDS\n"
           "                      also write FILE.0001.heap and so on, this often\n"
           "      --signal NAME   write statistics and profile on a signal, such as RTMIN+3\n"
           "      --guard N       put one block in N between guard pages, and report its\n"
           "                      overrun or use after free; 100000 suits production\n"
           "  -h, --help          show this\n"
           "\n"
           "Examples:\n%s",
           usage, names.bytes, POLICY_DEFAULT->name, examples);
}

static void set_variable(const char *name, const char *value)
{
    if (setenv(name, value, 1) != 0)
        die("cannot set %s: %s", name, strerror(errno));
}

/* Absolute, because the command's descendants may start in other directories. */
static void set_path(const char *variable, const char *pattern)
{
    const char *percent = strchr(pattern, '%');
    if (!percent || !strchr(percent, '/'))
        output_check(pattern);
    char absolute[PATH_MAX];
    if (!path_absolute(absolute, pattern))
        die("cannot write %s: %s", pattern, strerror(ENAMETOOLONG));
    set_variable(variable, absolute);
}

void run_set_interval(const char *subcommand, const char *seconds)
{
    if (!interval_milliseconds(seconds))
        die_usage(subcommand, "--interval takes a number of seconds, such as 60 or 0.5, not '%s'",
                  seconds);
    set_variable("FITALLOC_PROFILE_INTERVAL", seconds);
}

static void set_stats(const char *pattern)
{
    if (pattern && strcmp(pattern, "1") != 0)
        set_path("FITALLOC_STATS", pattern);
    else
        set_variable("FITALLOC_STATS", "1");
}

static void set_trace(const char *pattern)
{
    struct stat status;
    set_path("FITALLOC_TRACE", pattern);
    if (stat(pattern, &status) == 0 && !S_ISREG(status.st_mode))
        die("cannot record to %s: not a regular file", pattern);
}

static void warn_of_obstacle(const char *const *command)
{
    Program program = program_examine(command);
    if (program.obstacle)
        complain("warning: %s %s, so preloading cannot put it on fitalloc", program.path,
                 program.obstacle);
    else if (program.has_idle_set_id)
        complain(
            "note: %s is set-uid or set-gid: preloading works for you, but not for other users",
            program.path);
    if (!program.obstacle && program.links_jemalloc)
        complain("note: %s is linked to jemalloc: fitalloc serves its blocks, so mallctl will not "
                 "describe this heap",
                 program.path);
}

/* With no process in between, streams, signals and the exit status are the command's own. */
static int become(const char *const *command)
{
    const char *library = library_find();
    if (!library)
        return EXIT_FAILURE;
    warn_of_obstacle(command);
    Preload preload = preload_of(library, getenv("LD_PRELOAD"));
    if (putenv(preload.preload) != 0 || (preload.search_path && putenv(preload.search_path) != 0))
        die("out of memory");
    int error = exec_command(command);
    complain("cannot run %s: %s", command[0], strerror(error));
    return exec_exit_status(error);
}

static int launch(int argc, char **argv, bool is_recording)
{
    const char *letters = is_recording ? "o:p:sl:h" : "p:sl:h", *trace = NULL;
    const struct option *options = is_recording ? record_options : run_options;
    for (int letter; (letter = option_next(argc, argv, letters, options)) != -1;) {
        if (letter == 'o') {
            trace = optarg;
        } else if (letter == 'p') {
            set_variable("FITALLOC_POLICY", option_policy(argv[0], optarg));
        } else if (letter == 'l') {
            option_limit(argv[0], optarg);
            set_variable("FITALLOC_LIMIT", optarg);
        } else if (letter == 's') {
            set_stats(optarg);
        } else if (letter == 'P') {
            set_path("FITALLOC_PROFILE", optarg);
        } else if (letter == 'R') {
            option_size(argv[0], "--rate", optarg);
            set_variable("FITALLOC_PROFILE_RATE", optarg);
        } else if (letter == 'I') {
            run_set_interval(argv[0], optarg);
        } else if (letter == 'G') {
            size_t rate = option_count(argv[0], "--guard", optarg, 0, GUARD_RATE_MAX);
            set_variable("FITALLOC_GUARD", label_format("%zu", rate).text);
        } else if (letter == 'S') {
            if (!signal_named(optarg))
                die_usage(argv[0],
                          "--signal takes a signal that is free to use, such as RTMIN+3, not '%s'",
                          optarg);
            set_variable("FITALLOC_SIGNAL", optarg);
        } else {
            print_help(is_recording ? record_usage : run_usage,
                       is_recording ? record_examples : run_examples);
            return EXIT_SUCCESS;
        }
    }
    const char *const *command = option_command(argc, argv);
    if (is_recording && !trace)
        die_usage(argv[0], "no trace file given: add -o FILE");
    if (trace)
        set_trace(trace);
    return become(command);
}

int run_main(int argc, char **argv)
{
    return launch(argc, argv, false);
}

int record_main(int argc, char **argv)
{
    return launch(argc, argv, true);
}
