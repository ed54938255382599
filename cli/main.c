/* The fitalloc command: picks the subcommand. */
#include "cli/check/check.h"
#include "cli/compare/compare.h"
#include "cli/measure/run/measure.h"
#include "cli/profile/profile.h"
#include "cli/replay/replay.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"
#include "cli/run/run.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    int (*main)(int argc, char **argv); /* argv[0] is the subcommand's name */
    const char *purpose;
} Subcommand;

static const Subcommand subcommands[] = {
    {"run", run_main, "run a command on fitalloc"},
    {"compare", compare_main, "measure a command under every policy and other allocators"},
    {"profile", profile_main, "show the call sites that hold a program's memory"},
    {"check", check_main, "find the line that overruns a block or uses it after free"},
    {"record", record_main, "run a command and record its allocator calls"},
    {"replay", replay_main, "run recorded calls through the policies, and show the waste"},
    {NULL, NULL, NULL},
};

static int print_help(void)
{
    puts("Usage: fitalloc SUBCOMMAND [OPTION...] [--] ARGUMENT...\n"
         "Run a program on the fitalloc allocator, and find the policy that suits it.\n");
    for (const Subcommand *each = subcommands; each->name; each++)
        printf("  %-9s %s\n", each->name, each->purpose);
    puts("\n"
         "  -h, --help      show this; after a subcommand, show its options\n"
         "  -V, --version   show the version\n"
         "\n"
         "Examples:\n"
         "  fitalloc compare -- python3 app.py\n"
         "  fitalloc run --policy best --stats -- python3 app.py\n"
         "  fitalloc profile --html flame.html -- ./server\n"
         "  fitalloc check -- make test\n"
         "  fitalloc record -o app.trace -- python3 app.py\n"
         "  fitalloc replay --html heap.html app.trace");
    return EXIT_SUCCESS;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 1) {
        print_help();
        return EXIT_USAGE;
    }
    const char *word = argv[0];
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)
        return print_help();
    if (strcmp(word, "--version") == 0 || strcmp(word, "-V") == 0) {
        puts("fitalloc " FITALLOC_VERSION);
        return EXIT_SUCCESS;
    }
    for (const Subcommand *each = subcommands; each->name; each++) {
        if (strcmp(word, each->name) == 0)
            return each->main(argc, argv);
    }
    die_usage(NULL, "unknown %s '%s'", word[0] == '-' ? "option" : "subcommand", word);
}

int main(int argc, char **argv)
{
    measure_init(argv);
    int status = dispatch(argc - 1, argv + 1);
    return output_close(stdout, "standard output") ? status : EXIT_FAILURE;
}
