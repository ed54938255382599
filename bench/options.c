#include "bench/options.h"

#include "cli/measure/library.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

enum { RUNS_USUAL = 5, EXACT_RUNS_USUAL = 1, RUNS_MAX = 1000 };

static const char help[] =
    "usage: fitalloc-bench [OPTION]...\n"
    "Runs glibc, the six policies and the installed peers on the same work.\n"
    "\n"
    "  --quick            one run each, and none of the long checks unless --only names them\n"
    "  --runs N           runs of each workload under each allocator (5; but one of an exact\n"
    "                     policy on an allocator-bound workload)\n"
    "  --only PATTERNS    workloads or groups, with commas between; * and ? are wildcards\n"
    "  --allocators LIST  these alone, with commas between; glibc always runs\n"
    "  --add NAME=FILE    one more library: a peer, or if NAME is POLICY@LABEL another build\n"
    "                     of fitalloc\n"
    "  --json FILE        write every figure and target\n"
    "  --svg FILE         draw time against memory\n"
    "  --list             show the workloads and their commands, and run nothing\n"
    "  --help             show this text\n"
    "\n"
    "  fitalloc-bench --only 'lua,server-*' --allocators pool,mimalloc --runs 9\n"
    "  fitalloc-bench --only bound --allocators pool --add pool@old=old/libfitalloc.so\n"
    "\n"
    "The exit status is 1 if a run failed, 2 for a mistake in the options, and otherwise 0.\n";

#define MISTAKE(...) (complain(__VA_ARGS__), exit(EXIT_USAGE))

static size_t runs_parse(const char *text)
{
    char *end;
    unsigned long runs = strtoul(text, &end, 10);
    if (*end != '\0' || runs < 1 || runs > RUNS_MAX)
        MISTAKE("--runs takes a number from 1 to %d, not '%s'", RUNS_MAX, text);
    return runs;
}

static Contender added_parse(char *text)
{
    char *file = text;
    const char *name = strsep(&file, "=");
    if (file == NULL || *name == '\0')
        MISTAKE("--add takes NAME=FILE, such as pool@old=old/libfitalloc.so");
    char *library = realpath(file, NULL);
    if (library == NULL)
        MISTAKE("--add %s: %s: %s", name, file, strerror(errno));
    return (Contender){name, strchr(name, '@') ? CONTENDER_POLICY : CONTENDER_PEER, library};
}

static void contender_append(Contender *list, size_t *count, Contender contender)
{
    for (size_t i = 0; i < *count; i++) {
        if (strcmp(list[i].name, contender.name) == 0)
            MISTAKE("there are two allocators named '%s'", contender.name);
    }
    if (*count == CONTENDERS_MAX)
        MISTAKE("at most %d allocators can run side by side", CONTENDERS_MAX);
    list[(*count)++] = contender;
}

static bool list_matches(const char *list, const char *name)
{
    char *copy = must_format("%s", list), *rest = copy;
    bool matches = false;
    for (const char *pattern; !matches && (pattern = strsep(&rest, ", "));)
        matches = fnmatch(pattern, name, 0) == 0;
    free(copy);
    return matches;
}

/* A pattern that matches nothing is a slip, which would otherwise pass for a result. */
static void list_check(const char *list, const char *const *names, size_t count, const char *what)
{
    char *copy = must_format("%s", list), *rest = copy;
    for (const char *pattern; (pattern = strsep(&rest, ", "));) {
        size_t i = 0;
        while (i < count && !list_matches(pattern, names[i]))
            i++;
        if (i == count && (*pattern || !list[strspn(list, ", ")]))
            MISTAKE("'%s' is no %s", pattern, what);
    }
    free(copy);
}

static void contenders_choose(Options *options, const char *list, const Contender *added,
                              size_t added_count)
{
    Contender found[CONTENDERS_MAX];
    size_t count = contenders_find(found, library_find()), usual_count = count;
    for (size_t i = 0; i < added_count; i++)
        contender_append(found, &count, added[i]);
    const char *names[CONTENDERS_MAX] = {0};
    for (size_t i = 0; i < count; i++)
        names[i] = found[i].name;
    list_check(list, names, count, "policy or installed allocator");
    for (size_t i = 0; i < count; i++) {
        if (found[i].kind == CONTENDER_GLIBC || i >= usual_count || list_matches(list, names[i]))
            options->contenders[options->contender_count++] = found[i];
    }
}

static void workloads_choose(Options *options, const char *list, bool is_quick)
{
    const char *names[2 * WORKLOADS_MAX] = {0};
    size_t count = 0;
    for (size_t i = 0; i < workload_count; i++) {
        const Workload *workload = &workloads[i];
        names[count++] = workload->name;
        names[count++] = workload->group->name;
        if (list ? list_matches(list, workload->name) || list_matches(list, workload->group->name)
                 : !(is_quick && workload->is_policy_check))
            options->chosen[options->chosen_count++] = workload;
    }
    if (list)
        list_check(list, names, count, "workload or group; --list shows them");
}

void options_parse(Options *options, int argc, char **argv)
{
    static const struct option known[] = {
        {"quick", no_argument, NULL, 'q'},      {"runs", required_argument, NULL, 'r'},
        {"only", required_argument, NULL, 'o'}, {"allocators", required_argument, NULL, 'a'},
        {"add", required_argument, NULL, '+'},  {"json", required_argument, NULL, 'j'},
        {"svg", required_argument, NULL, 's'},  {"list", no_argument, NULL, 'l'},
        {"help", no_argument, NULL, 'h'},       {0},
    };
    Contender added[CONTENDERS_MAX];
    size_t added_count = 0;
    const char *only = NULL, *allocators = "*";
    bool is_quick = false;
    *options = (Options){0};
    for (int letter; (letter = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (letter) {
        case 'q':
            is_quick = true;
            break;
        case 'r':
            options->runs = options->exact_runs = runs_parse(optarg);
            break;
        case 'o':
            only = optarg;
            break;
        case 'a':
            allocators = optarg;
            break;
        case '+':
            contender_append(added, &added_count, added_parse(optarg));
            break;
        case 'j':
            options->json_path = optarg;
            break;
        case 's':
            options->svg_path = optarg;
            break;
        case 'l':
            options->lists_only = true;
            break;
        case 'h':
            fputs(help, stdout);
            exit(EXIT_SUCCESS);
        default:
            MISTAKE("try 'fitalloc-bench --help'");
        }
    }
    if (optind < argc)
        MISTAKE("unexpected '%s'; to choose workloads, use --only", argv[optind]);
    if (options->runs == 0) {
        options->runs = is_quick ? 1 : RUNS_USUAL;
        options->exact_runs = EXACT_RUNS_USUAL;
    }
    workloads_choose(options, only, is_quick);
    contenders_choose(options, allocators, added, added_count);
}
