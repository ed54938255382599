#include "bench/options.h"

#include "cli/report/errors.h"
#include "policies/policy.h"

#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

enum { RUNS_USUAL = 3, RUNS_OF_RACE = 8, RUNS_MAX = 1000 };

static const char help[] =
    "usage: fitalloc-bench [OPTION]...\n"
    "Runs glibc, the policies and the installed peers on the same work.\n"
    "\n"
    "  --quick              one run each, and none of the long checks unless --only names them\n"
    "  --runs N             runs of each workload under each allocator (3; but one of a server,\n"
    "                       the sweep, a pitfall, and an exact policy on allocator-bound work)\n"
    "  --alone              time each run by itself, and not in short turns with the others\n"
    "  --once LIST          these allocators get one run, whatever --runs says\n"
    "  --only PATTERNS      workloads or groups, with commas between; * and ? are wildcards\n"
    "  --skip PATTERNS      leave these out\n"
    "  --allocators LIST    these alone, with commas between; glibc always runs. pool@control is\n"
    "                       pool again; pool@stats and pool@profile have those features on\n"
    "  --add NAME=FILE      one more library: a peer, or if NAME is POLICY@LABEL another build\n"
    "                       of fitalloc\n"
    "  --race FILE          race the policies in --allocators (pool) against this other build,\n"
    "                       which ./dev bench --against COMMIT makes; --quick keeps it short\n"
    "  --env NAME:VAR=VALUE       set a variable for that allocator\n"
    "  --huge-pages LIST          any of default, off (for all) and on (each one's own switch)\n"
    "  --huge-env NAME:VAR=VALUE  an allocator's switch is this variable\n"
    "  --huge-library NAME=FILE   an allocator's switch is this second build\n"
    "  --json FILE          write every figure and target\n"
    "  --markdown FILE      write the tables\n"
    "  --svg FILE           draw time against memory\n"
    "  --rss-svg PREFIX     draw each server's RSS against time, in PREFIXWORKLOAD.svg\n"
    "  --heat-map FILE      draw the sweep: pool's time over the fastest peer's\n"
    "  --list               show the workloads and their commands, and run nothing\n"
    "  --help               show this text\n"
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

/* Splits NAME=FILE. Returns the file's absolute path, and leaves the name in `text`. */
static const char *library_parse(const char *option, char *text)
{
    char *file = strchr(text, '=');
    if (file == NULL || file == text)
        MISTAKE("%s takes NAME=FILE, such as pool@old=old/libfitalloc.so", option);
    *file++ = '\0';
    char *library = realpath(file, NULL);
    if (library == NULL)
        MISTAKE("%s %s: %s: %s", option, text, file, strerror(errno));
    return library;
}

static Allocator *allocator_named(Options *options, const char *name)
{
    for (size_t i = 0; i < options->allocator_count; i++) {
        if (strcmp(options->allocators[i].contender.name, name) == 0)
            return &options->allocators[i];
    }
    return NULL;
}

static void allocator_add(Options *options, const char *option, char *text)
{
    const char *library = library_parse(option, text);
    if (allocator_named(options, text))
        MISTAKE("there are two allocators named '%s'", text);
    if (options->allocator_count == ALLOCATORS_MAX)
        MISTAKE("at most %d allocators can run side by side", ALLOCATORS_MAX);
    ContenderKind kind = strchr(text, '@') ? CONTENDER_POLICY : CONTENDER_PEER;
    options->allocators[options->allocator_count++] =
        (Allocator){.contender = {text, kind, library}};
}

static Allocator *allocator_required(Options *options, const char *option, const char *name)
{
    Allocator *allocator = allocator_named(options, name);
    if (allocator == NULL)
        MISTAKE("%s: '%s' is no policy or installed allocator, and no earlier --add names it",
                option, name);
    return allocator;
}

static void variable_add(Options *options, bool is_switch, char *text)
{
    const char *option = is_switch ? "--huge-env" : "--env";
    char *entry = text;
    const char *name = strsep(&entry, ":");
    if (entry == NULL || *entry == '=' || strchr(entry, '=') == NULL)
        MISTAKE("%s takes NAME:VARIABLE=VALUE, such as jemalloc:MALLOC_CONF=narenas:1", option);
    Allocator *allocator = allocator_required(options, option, name);
    if (!variables_add(is_switch ? &allocator->huge_variables : &allocator->variables, entry))
        MISTAKE("%s: an allocator takes at most %d variables", option, VARIABLES_MAX);
}

static void huge_library_add(Options *options, char *text)
{
    const char *library = library_parse("--huge-library", text);
    Allocator *allocator = allocator_required(options, "--huge-library", text);
    if (allocator->contender.kind == CONTENDER_GLIBC)
        MISTAKE("--huge-library cannot replace glibc");
    allocator->huge_library = library;
}

static void settings_parse(Options *options, char *list)
{
    bool is_listed[HUGE_PAGES_SETTINGS] = {0};
    options->setting_count = 0;
    for (const char *name; (name = strsep(&list, ","));) {
        HugePages setting = 0;
        while (setting < HUGE_PAGES_SETTINGS && strcmp(name, huge_pages_name(setting)) != 0)
            setting++;
        if (setting == HUGE_PAGES_SETTINGS)
            MISTAKE("--huge-pages takes default, off or on, with commas between, not '%s'", name);
        if (!is_listed[setting])
            options->settings[options->setting_count++] = setting;
        is_listed[setting] = true;
    }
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

/* Adds POLICY@old, from `file`, for each policy in the list. */
static void race_enter(Options *options, const char *list, const char *file)
{
    size_t before = options->allocator_count;
    for (size_t i = 0; i < policy_count; i++) {
        if (list_matches(list, policies[i]->name))
            allocator_add(options, "--race", must_format("%s@old=%s", policies[i]->name, file));
    }
    if (options->allocator_count == before)
        MISTAKE("--race needs a policy among the --allocators");
}

/* The allocators from `found_count` on were added, and always run. */
static void allocators_choose(Options *options, size_t found_count, const char *list,
                              const char *once)
{
    const char *names[ALLOCATORS_MAX] = {0};
    size_t count = options->allocator_count;
    for (size_t i = 0; i < count; i++)
        names[i] = options->allocators[i].contender.name;
    if (list)
        list_check(list, names, count, "policy or installed allocator");
    if (once)
        list_check(once, names, count, "policy or installed allocator");
    options->allocator_count = 0;
    for (size_t i = 0; i < count; i++) {
        Allocator allocator = options->allocators[i];
        allocator.runs_once = once && list_matches(once, names[i]);
        allocator.is_named = i >= found_count || (list && list_matches(list, names[i]));
        if (allocator.contender.kind == CONTENDER_GLIBC || allocator.is_named || !list)
            options->allocators[options->allocator_count++] = allocator;
    }
}

static bool list_names(const char *list, const Workload *workload)
{
    return list_matches(list, workload->name) || list_matches(list, workload->group->name);
}

static void workloads_choose(Options *options, const char *only, const char *skip, bool is_quick)
{
    const char *names[2 * WORKLOADS_MAX] = {0};
    size_t count = 0;
    for (size_t i = 0; i < workload_count; i++) {
        const Workload *workload = &workloads[i];
        names[count++] = workload->name;
        names[count++] = workload->group->name;
        bool is_wanted =
            only ? list_names(only, workload) : !is_quick || workload->pace == PACE_ROUNDS;
        if (is_wanted && !(skip && list_names(skip, workload)))
            options->chosen[options->chosen_count++] = workload;
    }
    const char *what = "workload or group; --list shows them";
    if (only)
        list_check(only, names, count, what);
    if (skip)
        list_check(skip, names, count, what);
    if (options->chosen_count == 0)
        MISTAKE("--skip leaves no workload");
}

void options_parse(Options *options, int argc, char **argv)
{
    static const struct option known[] = {
        {"quick", no_argument, NULL, 'q'},
        {"runs", required_argument, NULL, 'r'},
        {"once", required_argument, NULL, '1'},
        {"only", required_argument, NULL, 'o'},
        {"skip", required_argument, NULL, 'k'},
        {"allocators", required_argument, NULL, 'a'},
        {"add", required_argument, NULL, '+'},
        {"race", required_argument, NULL, 'C'},
        {"env", required_argument, NULL, 'e'},
        {"huge-pages", required_argument, NULL, 'P'},
        {"huge-env", required_argument, NULL, 'E'},
        {"huge-library", required_argument, NULL, 'L'},
        {"json", required_argument, NULL, 'j'},
        {"markdown", required_argument, NULL, 'm'},
        {"svg", required_argument, NULL, 's'},
        {"rss-svg", required_argument, NULL, 'R'},
        {"heat-map", required_argument, NULL, 'M'},
        {"alone", no_argument, NULL, 'A'},
        {"list", no_argument, NULL, 'l'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    const char *only = NULL, *skip = NULL, *allocators = NULL, *once = NULL, *raced = NULL;
    bool is_quick = false;
    *options = (Options){.settings = {HUGE_PAGES_DEFAULT}, .setting_count = 1};
    size_t found_count = options->allocator_count = allocators_find(options->allocators);
    for (int letter; (letter = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (letter) {
        case 'q':
            is_quick = true;
            break;
        case 'r':
            options->runs = options->long_runs = runs_parse(optarg);
            break;
        case '1':
            once = optarg;
            break;
        case 'o':
            only = optarg;
            break;
        case 'k':
            skip = optarg;
            break;
        case 'a':
            allocators = optarg;
            break;
        case '+':
            allocator_add(options, "--add", optarg);
            break;
        case 'C':
            raced = optarg;
            break;
        case 'e':
        case 'E':
            variable_add(options, letter == 'E', optarg);
            break;
        case 'P':
            settings_parse(options, optarg);
            break;
        case 'L':
            huge_library_add(options, optarg);
            break;
        case 'j':
            options->json_path = optarg;
            break;
        case 'm':
            options->markdown_path = optarg;
            break;
        case 's':
            options->svg_path = optarg;
            break;
        case 'R':
            options->rss_prefix = optarg;
            break;
        case 'M':
            options->heat_map_path = optarg;
            break;
        case 'A':
            options->runs_alone = true;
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
    if (raced) {
        allocators = allocators ? allocators : "pool";
        only = only ? only : is_quick ? "programs,bound" : "programs,bound,sweep,pitfalls";
        once = once ? once : "glibc";
        if (options->runs == 0)
            options->runs = options->long_runs = is_quick ? RUNS_USUAL : RUNS_OF_RACE;
        race_enter(options, allocators, raced);
    } else if (options->runs == 0) {
        options->runs = is_quick ? 1 : RUNS_USUAL;
        options->long_runs = 1;
    }
    workloads_choose(options, only, skip, is_quick);
    allocators_choose(options, found_count, allocators, once);
}
