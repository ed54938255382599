/* fitalloc-bench: see docs/benchmark.md. */
#include "bench/report/charts.h"
#include "bench/report/heat_map.h"
#include "bench/report/json.h"
#include "bench/report/markdown.h"
#include "bench/report/tables.h"
#include "bench/run/served.h"
#include "bench/run/trial.h"
#include "bench/run/workdir.h"
#include "cli/measure/run/measure.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"

#include <stdlib.h>
#include <unistd.h>

static void list_print(const Options *options)
{
    for (size_t i = 0; i < options->chosen_count; i++) {
        const Workload *workload = options->chosen[i];
        printf("%-9s %-18s %s\n", workload->group->name, workload->name, workload->command);
    }
}

static bool file_write(const char *path, void (*write)(FILE *, const Benchmark *),
                       const Benchmark *benchmark)
{
    if (path == NULL)
        return true;
    FILE *out = output_open(path);
    if (!out)
        return false;
    write(out, benchmark);
    return output_close(out, path);
}

static char *curves_path(const Options *options, const Workload *workload)
{
    return must_format("%s%s.svg", options->rss_prefix, workload->name);
}

static bool curves_write(const Options *options, const Results *results, const Row *row)
{
    if (options->rss_prefix == NULL || !charts_has_curves(row))
        return true;
    char *path = curves_path(options, row->workload);
    FILE *out = output_open(path);
    if (out)
        charts_write_curves(out, results, row);
    bool is_written = out && output_close(out, path);
    free(path);
    return is_written;
}

static bool files_write(const Options *options, const Benchmark *benchmark)
{
    const Results *results = benchmark->settings;
    bool is_written = file_write(options->json_path, json_write_benchmark, benchmark);
    is_written &= file_write(options->markdown_path, markdown_write, benchmark);
    is_written &= file_write(options->svg_path, charts_write_means, benchmark);
    is_written &= file_write(options->heat_map_path, heat_map_write, benchmark);
    for (size_t i = 0; i < results->row_count; i++)
        is_written &= curves_write(options, results, &results->rows[i]);
    return is_written;
}

static void files_check(const Options *options)
{
    char *curves = options->rss_prefix ? curves_path(options, options->chosen[0]) : NULL;
    const char *paths[] = {options->json_path, options->markdown_path, options->svg_path,
                           options->heat_map_path, curves};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (paths[i])
            output_check(paths[i]);
    }
    free(curves);
}

/* So that the programs do the same work for every user, on every run. */
static void environment_fix(void)
{
    static const char *const entries[] = {
        "LC_ALL=C",         "PYTHONMALLOC=malloc",         "PYTHONHASHSEED=1",
        "PERL_HASH_SEED=1", "GIT_CONFIG_GLOBAL=/dev/null", "GIT_CONFIG_NOSYSTEM=1",
    };
    for (size_t i = 0; i < COUNT_OF(entries); i++)
        putenv((char *)entries[i]);
    unsetenv("LD_PRELOAD");
    unsetenv("GIT_DIR");
}

static void allocators_check(Options *options)
{
    size_t count = 0;
    for (size_t i = 0; i < options->allocator_count; i++) {
        const Allocator *allocator = &options->allocators[i];
        if (allocator->contender.kind == CONTENDER_POLICY)
            served_require_policy(allocator);
        if (allocator->role == ROLE_OBSERVED && !served_writes_report(allocator))
            complain("%s is left out: %s makes the library write nothing",
                     allocator->contender.name, allocator->report_variable);
        else
            options->allocators[count++] = *allocator;
    }
    options->allocator_count = count;
}

static void introduction_print(const Options *options)
{
    printf("Cores: %ld. Runs of each workload under each allocator, %s: %zu.\n",
           sysconf(_SC_NPROCESSORS_ONLN), options->runs_alone ? "interleaved" : "in turns",
           options->runs);
    if (options->long_runs < options->runs)
        puts("The longer workloads get one, as do exact policies on bound work; --runs sets all.");
    puts("Time and RSS are ratios to glibc's: the median, ± half the range. Lower is better.");
}

/* The files are written as each group ends, so that a run that is stopped leaves its results.
 * Returns whether they were written the last time. */
static bool workloads_run(const Options *options, Benchmark *benchmark)
{
    bool is_written = true;
    for (size_t i = 0; i < options->chosen_count; i++) {
        const Group *group = options->chosen[i]->group;
        if (i == 0 || options->chosen[i - 1]->group != group)
            tables_heading(benchmark, group);
        fflush(stdout);
        trial_run(options, i, benchmark);
        tables_row(benchmark, options->chosen[i]);
        if (i + 1 < options->chosen_count && options->chosen[i + 1]->group == group)
            continue;
        if (group->has_mean)
            tables_means(benchmark, group);
        tables_races(benchmark, group);
        fflush(stdout);
        workdir_leave();
        is_written = files_write(options, benchmark);
        workdir_resume();
    }
    return is_written;
}

static size_t failures_count(const Results *results)
{
    size_t failures = 0;
    for (size_t r = 0; r < results->row_count; r++) {
        for (size_t i = 0; i < results->allocator_count; i++)
            failures += results->rows[r].cells[i].failure.status != RUN_OK;
    }
    return failures;
}

int main(int argc, char **argv)
{
    static Options options;
    static Benchmark benchmark;
    measure_init(argv);
    options_parse(&options, argc, argv);
    if (options.lists_only) {
        list_print(&options);
        return EXIT_SUCCESS;
    }
    files_check(&options);
    environment_fix();
    workdir_enter();
    allocators_check(&options);
    benchmark.runs_alone = options.runs_alone;
    benchmark.setting_count = options.setting_count;
    for (size_t i = 0; i < options.setting_count; i++) {
        benchmark.settings[i].huge_pages = options.settings[i];
        benchmark.settings[i].allocators = options.allocators;
        benchmark.settings[i].allocator_count = options.allocator_count;
    }
    introduction_print(&options);
    bool is_written = workloads_run(&options, &benchmark);
    workdir_leave();

    tables_targets(&benchmark);
    fflush(stdout);
    size_t failures = 0;
    for (size_t i = 0; i < benchmark.setting_count; i++)
        failures += failures_count(&benchmark.settings[i]);
    if (failures)
        complain("failed runs: %zu; the tables give each cause", failures);
    return is_written && !failures ? EXIT_SUCCESS : EXIT_FAILURE;
}
