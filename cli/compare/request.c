#include "cli/compare/request.h"

#include "cli/options.h"
#include "cli/report/errors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_RUNS = 5, MOST_RUNS = 100000 };

const char compare_help[] =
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
    "      --together         run all allocators at once, in turns of 5 ms: far less\n"
    "                         noise, if copies of the command can run side by side\n"
    "      --html FILE        also write a page with charts of time and memory\n"
    "      --json             print JSON in place of the table\n"
    "  -h, --help             show this\n"
    "\n"
    "With --client, the command is a server that stays in the foreground:\n"
    "      --ready LINE       repeat this line of shell until it succeeds\n"
    "      --client LINE      then time this line, which runs on glibc\n"
    "      --idle SECONDS     then watch the server's memory this long, and stop it\n"
    "\n"
    "Examples:\n"
    "  fitalloc compare -- python3 app.py\n"
    "  fitalloc compare -a pool,jemalloc -L ./libsnmallocshim.so -- ./load-test\n"
    "  fitalloc compare --runs 9 --html report.html -- sqlite3 :memory: <load.sql\n"
    "  fitalloc compare --ready 'redis-cli -s r.sock ping' --idle 5 \\\n"
    "      --client 'redis-benchmark -s r.sock' \\\n"
    "      -- redis-server --port 0 --unixsocket r.sock";

static double parse_seconds(const char *option, const char *text, bool may_be_zero)
{
    char *end;
    double seconds = strtod(text, &end);
    if (end == text || (*end && strcmp(end, "s") != 0) || !isfinite(seconds) || seconds < 0 ||
        (seconds == 0 && !may_be_zero))
        die_usage("compare", "%s takes a number of seconds%s, not '%s'", option,
                  may_be_zero ? "" : " above 0", text);
    return seconds;
}

static void check_server_options(const Request *request)
{
    if (!request->client && (request->ready || request->idle_seconds > 0))
        die_usage("compare", "--ready and --idle are for a server, which also needs --client");
    if (request->client && request->is_together)
        die_usage("compare", "a server runs by the clock, so --together cannot go with --client");
}

Request compare_request_parse(int argc, char **argv)
{
    static const struct option options[] = {
        {"runs", required_argument, NULL, 'n'},
        {"timeout", required_argument, NULL, 't'},
        {"html", required_argument, NULL, 'H'},
        {"json", no_argument, NULL, 'J'},
        {"allocators", required_argument, NULL, 'a'},
        {"library", required_argument, NULL, 'L'},
        {"together", no_argument, NULL, 'T'},
        {"ready", required_argument, NULL, 'R'},
        {"client", required_argument, NULL, 'C'},
        {"idle", required_argument, NULL, 'I'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    Request request = {.runs = DEFAULT_RUNS};
    for (int letter; (letter = option_next(argc, argv, "a:L:n:t:h", options)) != -1;) {
        if (letter == 'a')
            selection_add_names(&request.selection, optarg);
        else if (letter == 'L')
            selection_add_library(&request.selection, optarg);
        else if (letter == 'n')
            request.runs = option_count(argv[0], "--runs", optarg, 1, MOST_RUNS);
        else if (letter == 't')
            request.timeout = parse_seconds("--timeout", optarg, false);
        else if (letter == 'T')
            request.is_together = true;
        else if (letter == 'R')
            request.ready = optarg;
        else if (letter == 'C')
            request.client = optarg;
        else if (letter == 'I')
            request.idle_seconds = parse_seconds("--idle", optarg, true);
        else if (letter == 'H')
            request.html_path = optarg;
        else if (letter == 'J')
            request.wants_json = true;
        else
            return (Request){.wants_help = true};
    }
    check_server_options(&request);
    request.argv = option_command(argc, argv);
    return request;
}
