/* Runs heap352's test engine under each of its policies, on the same calls. */
#include "cli/measure/clock.h"
#include "cli/measure/series/summary.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"
#include "cli/report/output.h"
#include "policies/wrappers/heap352_engine.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ROUNDS = 5 };

static const char *const policies[] = {"first", "best", "worst", "quick"};

static const char usage[] =
    "Usage: fitalloc-heap352-bench [CONFIG]\n"
    "Runs heap352's test engine under first, best, worst and quick, on the same calls.\n"
    "CONFIG is config.txt or Config.txt unless given. CPU time is the median of five runs;\n"
    "utilisation is the peak of live requested bytes over the bytes taken from sbrk.\n";

typedef struct {
    double seconds[ROUNDS];
    size_t sbrk_bytes, peak_live_bytes;
} Result;

/* Nothing but malloc352 moves the break while the engine runs. */
static bool measure(const EngineConfig *config, Result *result, int round)
{
    const char *start = sbrk(0);
    double began = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
    bool served = fitalloc_heap352_run(config, &result->peak_live_bytes);
    result->seconds[round] = clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - began;
    result->sbrk_bytes = (size_t)((char *)sbrk(0) - start);
    return served;
}

/* A process has one heap and one policy for life, so each run is a child. */
static void run(const char *policy, const EngineConfig *config, Result *result, int round)
{
    pid_t child = fork();
    if (child < 0)
        die("cannot start a run: %s", strerror(errno));
    if (!child)
        _exit(setenv("FITALLOC_POLICY", policy, 1) != 0 || !measure(config, result, round));
    int status;
    if (waitpid(child, &status, 0) != child || status != 0)
        die("the run under %s failed", policy);
}

static void print_table(const EngineConfig *config, const Result *results)
{
    printf("%s calls: %d%% of %d to %d bytes, the rest up to %d\n\n",
           label_count((uint64_t)config->calls).text, config->regular_percent, config->regular_min,
           config->regular_max, config->irregular_max);
    printf("%-6s %10s %14s %14s %12s\n", "policy", "CPU time", "sbrk bytes", "peak live",
           "utilisation");
    for (size_t i = 0; i < COUNT_OF(policies); i++) {
        const Result *result = &results[i];
        double used = (double)result->peak_live_bytes, taken = (double)result->sbrk_bytes;
        printf("%-6s %10s %14zu %14zu %12s\n", policies[i],
               label_seconds(summary_of(result->seconds, ROUNDS).median).text, result->sbrk_bytes,
               result->peak_live_bytes,
               taken ? label_format("%.1f%%", 100 * used / taken).text : "-");
    }
}

int main(int argc, char **argv)
{
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)) {
        fputs(usage, stdout);
        return EXIT_SUCCESS;
    }
    if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    EngineConfig config;
    if (!fitalloc_heap352_read_config(argc == 2 ? argv[1] : NULL, &config))
        return EXIT_FAILURE;
    Result *results = mmap(NULL, COUNT_OF(policies) * sizeof *results, PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (results == MAP_FAILED)
        die("out of memory");
    /* In turns, so that a busy moment does not fall on one policy. */
    for (int round = 0; round < ROUNDS; round++)
        for (size_t i = 0; i < COUNT_OF(policies); i++)
            run(policies[i], &config, &results[i], round);
    print_table(&config, results);
    return output_close(stdout, "standard output") ? EXIT_SUCCESS : EXIT_FAILURE;
}
