#include "cli/check/check.h"

#include "cli/check/findings.h"
#include "cli/measure/launch/exec.h"
#include "cli/options.h"
#include "cli/report/errors.h"
#include "cli/run/child.h"
#include "preload/guard/setting.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char help[] =
    "Usage: fitalloc check [OPTION...] -- COMMAND [ARGUMENT...]\n"
    "       fitalloc check [OPTION...] LOG...\n"
    "Run a command with its blocks between guard pages, and name the line that\n"
    "overruns one, uses it after free or frees it twice. Given a log, or - for\n"
    "standard input, name the lines in the reports that FITALLOC_GUARD left there.\n"
    "\n"
    "      --json          print JSON; a command's own output then goes to\n"
    "                      standard error\n"
    "      --sysroot DIR   find programs, libraries and debug files under DIR\n"
    "  -h, --help          show this\n"
    "With a command:\n"
    "      --place WHERE   mixed (default): most blocks end at a guard, some start at one\n"
    "                      below: all start at a guard, to stop an underrun at its line\n"
    "                      tight: all end at one to the byte, and so are less aligned\n"
    "  -p, --policy P      run the blocks that are not guarded on this policy\n"
    "\n"
    "Examples:\n"
    "  fitalloc check -- make test\n"
    "  journalctl -u server | fitalloc check -";

typedef struct {
    const char *const *command;
    const char **logs;
    size_t log_count;
    const char *sysroot;
    const char *command_option; /* one that was given, of those that need a command */
    bool wants_json, wants_help;
} Request;

static void take_option(Request *request, int letter)
{
    Place place;
    if (letter == 'J') {
        request->wants_json = true;
    } else if (letter == 'R') {
        request->sysroot = option_sysroot(optarg);
    } else if (letter == 'W') {
        if (!place_named(optarg, &place))
            die_usage("check", "--place takes one of " PLACE_NAMES ", not '%s'", optarg);
        setenv("FITALLOC_GUARD_PLACE", optarg, 1);
        request->command_option = "--place";
    } else if (letter == 'p') {
        setenv("FITALLOC_POLICY", option_policy("check", optarg), 1);
        request->command_option = "--policy";
    } else {
        request->wants_help = true;
    }
}

static void take_log(Request *request, const char *path)
{
    char found[PATH_MAX];
    if (!request->log_count && access(path, F_OK) != 0 && exec_find(path, found))
        die_usage("check", "there is no log called %s; to run the command, put -- before it", path);
    request->logs = must_grow(request->logs, request->log_count, sizeof path);
    request->logs[request->log_count++] = path;
}

static Request parse_request(int argc, char **argv)
{
    static const struct option options[] = {
        {"json", no_argument, NULL, 'J'},        {"sysroot", required_argument, NULL, 'R'},
        {"place", required_argument, NULL, 'W'}, {"policy", required_argument, NULL, 'p'},
        {"help", no_argument, NULL, 'h'},        {0},
    };
    Request request = {0};
    while (optind < argc && strcmp(argv[optind], "--") != 0) {
        int letter = option_next(argc, argv, "p:h", options);
        if (letter == -1)
            take_log(&request, argv[optind++]);
        else
            take_option(&request, letter);
        if (request.wants_help)
            return request;
    }
    bool has_command = optind++ < argc;
    if (has_command == (request.log_count > 0))
        die_usage("check",
                  has_command ? "give logs or a command, not both" : "no log or command given");
    if (has_command)
        request.command = option_command(argc, argv);
    else if (request.command_option)
        die_usage("check", "%s needs a command, with -- before it", request.command_option);
    return request;
}

/* False after a message. */
static bool read_log(Findings *findings, const char *path)
{
    bool is_stdin = strcmp(path, "-") == 0;
    FILE *log = is_stdin ? stdin : fopen(path, "re");
    if (!log) {
        complain("cannot read %s: %s", path, strerror(errno));
        return false;
    }
    struct stat status;
    bool is_file = fstat(fileno(log), &status) == 0 && S_ISREG(status.st_mode);
    bool is_read = findings_read(findings, log, is_stdin ? "standard input" : path,
                                 is_file ? status.st_mtime : 0);
    if (!is_stdin)
        fclose(log);
    return is_read;
}

/* Returns the exit status, leaving aside what was found. */
static int gather(const Request *request, Findings *findings)
{
    int status = EXIT_SUCCESS;
    for (size_t i = 0; i < request->log_count; i++)
        status = read_log(findings, request->logs[i]) ? status : EXIT_FAILURE;
    if (!request->command)
        return status;
    findings_gather(findings, request->wants_json);
    status = child_exit_status(findings->status);
    if (findings->programs || status == EXIT_NOT_FOUND || status == EXIT_CANNOT_RUN)
        return status;
    complain("nothing was checked: %s was not on fitalloc, or had no memory for the guard",
             request->command[0]);
    return status ? status : EXIT_FAILURE;
}

int check_main(int argc, char **argv)
{
    Request request = parse_request(argc, argv);
    Findings findings = {.frames.sysroot = request.sysroot, .command = request.command};
    int status = EXIT_SUCCESS;
    if (request.wants_help) {
        puts(help);
    } else {
        status = gather(&request, &findings);
        /* "No mistake" is no answer if nothing was looked at. */
        bool has_answer = findings.count || findings.programs || status == EXIT_SUCCESS;
        if (has_answer && request.wants_json)
            findings_write_json(stdout, &findings);
        else if (has_answer)
            findings_write_text(request.command ? stderr : stdout, &findings);
    }
    status = findings.count || findings.unread ? EXIT_FAILURE : status;
    findings_free(&findings);
    free(request.logs);
    return status;
}
