/* fitalloc-bench: see docs/benchmark.md. */
#include "bench/report/export.h"
#include "bench/report/tables.h"
#include "bench/run/served.h"
#include "bench/run/trial.h"
#include "bench/run/workdir.h"
#include "cli/measure/measure.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"

#include <stdlib.h>
#include <unistd.h>

static void list_print(const Options *options)
{
    for (size_t i = 0; i < options->chosen_count; i++) {
        const Workload *workload = options->chosen[i];
        printf("%-9s %-16s %s\n", workload->group->name, workload->name, workload->command);
    }
}

static bool file_write(const char *path, void (*export)(FILE *, const Results *),
                       const Results *results)
{
    if (path == NULL)
        return true;
    FILE *out = output_open(path);
    if (!out)
        return false;
    export(out, results);
    return output_close(out, path);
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

static void introduction_print(const Options *options)
{
    printf("Cores: %ld. Runs of each workload under each allocator, interleaved: %zu.\n",
           sysconf(_SC_NPROCESSORS_ONLN), options->runs);
    if (options->exact_runs < options->runs)
        printf("The exact policies get %zu on the allocator-bound workloads; --runs sets both.\n",
               options->exact_runs);
    puts("Time and RSS are ratios to glibc's: the median, ± half the range. Lower is better.");
}

static void workloads_run(const Options *options, Results *results)
{
    for (size_t i = 0; i < options->chosen_count; i++) {
        const Group *group = options->chosen[i]->group;
        if (i == 0 || options->chosen[i - 1]->group != group)
            tables_heading(results, group);
        fflush(stdout);
        Row *row = &results->rows[results->row_count++];
        trial_run(options, i, row);
        tables_row(results, row);
        bool ends_group = i + 1 == options->chosen_count || options->chosen[i + 1]->group != group;
        if (ends_group && group->has_mean)
            tables_means(results, group);
    }
}

static size_t failures_count(const Results *results)
{
    size_t failures = 0;
    for (size_t r = 0; r < results->row_count; r++) {
        for (size_t i = 0; i < results->contender_count; i++)
            failures += results->rows[r].cells[i].failure.status != RUN_OK;
    }
    return failures;
}

int main(int argc, char **argv)
{
    static Options options;
    static Results results;
    measure_init(argv);
    options_parse(&options, argc, argv);
    if (options.lists_only) {
        list_print(&options);
        return EXIT_SUCCESS;
    }
    if (options.json_path)
        output_check(options.json_path);
    if (options.svg_path)
        output_check(options.svg_path);
    results.contenders = options.contenders;
    results.contender_count = options.contender_count;

    environment_fix();
    workdir_enter();
    for (size_t i = 0; i < options.contender_count; i++) {
        if (options.contenders[i].kind == CONTENDER_POLICY)
            served_require_policy(&options.contenders[i]);
    }
    introduction_print(&options);
    workloads_run(&options, &results);
    workdir_leave();

    tables_targets(&results);
    fflush(stdout);
    bool is_written = file_write(options.json_path, export_json, &results);
    is_written &= file_write(options.svg_path, export_svg, &results);
    size_t failures = failures_count(&results);
    if (failures)
        complain("failed runs: %zu; the tables give each cause", failures);
    return is_written && !failures ? EXIT_SUCCESS : EXIT_FAILURE;
}
