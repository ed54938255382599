#include "cli/replay/request.h"

#include "cli/options.h"
#include "cli/report/errors.h"
#include "policies/policy.h"

#include <stdlib.h>
#include <string.h>

/* Fixed, so that the same requests fail on every machine. */
#define DEFAULT_LIMIT (4 * GIB)

enum { COURSE_ALIGNMENT = 8, HEADER_MAX = 4096, DEFAULT_TIMEOUT = 5, TIMEOUT_MAX = 24 * 60 * 60 };

const char request_help[] =
    "Usage: fitalloc replay [OPTION...] TRACE...\n"
    "Run traces through the policies, and rank them by the space that they need, and\n"
    "show where it goes. A trace is a file from 'fitalloc record', a glibc mtrace log\n"
    "or a .rep file of a malloc lab; - is standard input.\n"
    "\n"
    "  -p, --policy P       only this policy; repeat it to choose several\n"
    "      --with FILE      also check and rank your own allocator: a C file or a shared\n"
    "                       library with mm_malloc or mymalloc; may be repeated\n"
    "      --timeout SECS   the longest that one call to it may take (default 5)\n"
    "      --header BYTES   give each block of the exact policies a header\n"
    "      --alignment N    align their blocks to 8 or 16 bytes (default 16), and demand\n"
    "                       that of your allocator (default 8)\n"
    "  -l, --limit SIZE     cap the heap (default 4G); requests past it count as failed\n"
    "      --html FILE      also write a page that draws each heap, address against time,\n"
    "                       and steps through the calls of a short trace\n"
    "      --json           print JSON in place of the tables\n"
    "  -h, --help           show this\n"
    "\n"
    "Examples:\n"
    "  fitalloc replay --html heap.html app.trace\n"
    "  fitalloc replay --policy best --policy worst --json traces/*.rep\n"
    "  fitalloc replay --with mm.c --header 8 --alignment 8 traces/*.rep";

static void add_once(const char **names, size_t *count, const char *name)
{
    for (size_t i = 0; i < *count; i++)
        if (strcmp(names[i], name) == 0)
            return;
    names[(*count)++] = name;
}

static void student_add(Request *request, const char *path)
{
    for (size_t i = 0; i < policy_count; i++)
        if (strcmp(policies[i]->name, path) == 0)
            die_usage("replay", "a policy is called %s too; write --with ./%s", path, path);
    add_once(request->student_paths, &request->student_count, path);
}

static size_t alignment_parse(const char *text)
{
    if (strcmp(text, "8") != 0 && strcmp(text, "16") != 0)
        die_usage("replay", "--alignment takes 8 or 16, not '%s'", text);
    return *text == '8' ? 8 : 16;
}

static void option_apply(Request *request, int letter)
{
    if (letter == 'p')
        add_once(request->policies, &request->policy_count, option_policy("replay", optarg));
    else if (letter == 'W')
        student_add(request, optarg);
    else if (letter == 'T')
        request->demands.timeout =
            (unsigned)option_count("replay", "--timeout", optarg, 1, TIMEOUT_MAX);
    else if (letter == 'B')
        request->shape.header = option_count("replay", "--header", optarg, 0, HEADER_MAX);
    else if (letter == 'A')
        request->shape.alignment = request->demands.alignment = alignment_parse(optarg);
    else if (letter == 'H')
        request->html_path = optarg;
    else if (letter == 'J')
        request->wants_json = true;
    else if (letter == 'h')
        request->wants_help = true;
    else
        request->limit = option_limit("replay", optarg);
}

/* Options may come after traces too, up to a "--". */
static void arguments_apply(Request *request, int argc, char **argv)
{
    static const struct option options[] = {
        {"policy", required_argument, NULL, 'p'}, {"limit", required_argument, NULL, 'l'},
        {"html", required_argument, NULL, 'H'},   {"json", no_argument, NULL, 'J'},
        {"with", required_argument, NULL, 'W'},   {"timeout", required_argument, NULL, 'T'},
        {"header", required_argument, NULL, 'B'}, {"alignment", required_argument, NULL, 'A'},
        {"help", no_argument, NULL, 'h'},         {0},
    };
    bool options_ended = false;
    for (int next = 1; next < argc;) {
        optind = next;
        if (options_ended || argv[next][0] != '-' || argv[next][1] == '\0') {
            request->paths[request->path_count++] = argv[next++];
        } else if (strcmp(argv[next], "--") == 0) {
            options_ended = true;
            next++;
        } else {
            option_apply(request, option_next(argc, argv, "p:l:h", options));
            next = optind;
        }
    }
}

Request request_parse(int argc, char **argv)
{
    Request request = {.paths = must_calloc((size_t)argc, sizeof *request.paths),
                       .policies = must_calloc(policy_count, sizeof *request.policies),
                       .student_paths = must_calloc((size_t)argc, sizeof *request.student_paths),
                       .limit = DEFAULT_LIMIT,
                       .shape = SHAPE_OF_LIBRARY,
                       .demands = {COURSE_ALIGNMENT, DEFAULT_TIMEOUT}};
    arguments_apply(&request, argc, argv);
    if (request.path_count == 0 && !request.wants_help)
        die_usage("replay", "no trace given");
    for (size_t i = 0, all = request.policy_count == 0; all && i < policy_count; i++)
        request.policies[request.policy_count++] = policies[i]->name;
    return request;
}

void request_free(Request *request)
{
    free(request->paths);
    free(request->policies);
    free(request->student_paths);
}
