#include "bench/run/trial.h"

#include "bench/run/served.h"
#include "bench/run/workdir.h"
#include "cli/measure/exec.h"
#include "cli/report/errors.h"
#include "cli/report/progress.h"
#include "policies/policy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WORDS_MAX = 16, EXIT_SKIPPED = 77, STARTS_PER_RUN = 40 };

typedef struct {
    char text[256];
    const char *list[WORDS_MAX + 1];
} Words;

typedef struct {
    const Options *options;
    size_t index; /* among the chosen workloads */
    const Workload *workload;
    Words command;
    Run reference; /* a real program's output on glibc */
} Trial;

static void words_split(Words *words, const char *text)
{
    *words = (Words){0};
    snprintf(words->text, sizeof words->text, "%s", text);
    char *rest = words->text;
    for (size_t i = 0; i < WORDS_MAX; i++)
        words->list[i] = strsep(&rest, " ");
}

static const char *reason_to_skip(const Workload *workload)
{
    if (workload->needs == NULL)
        return NULL;
    Words needs;
    words_split(&needs, workload->needs);
    for (const char **program = needs.list; *program; program++) {
        char path[PATH_MAX];
        if (!exec_find(*program, path))
            return must_format("%s is not installed", *program);
    }
    return NULL;
}

static bool is_exact(const Contender *contender)
{
    const Policy *policy = policy_find(contender_policy(contender).text);
    return contender->kind == CONTENDER_POLICY && !(policy && policy->layout.thread_kind);
}

static size_t runs_wanted(const Trial *trial, const Contender *contender)
{
    const Workload *workload = trial->workload;
    if (workload->is_policy_check)
        return contender->kind == CONTENDER_POLICY;
    if (workload->method == METHOD_COUNTED)
        return 1;
    if (workload->method == METHOD_STARTUP)
        return trial->options->runs * STARTS_PER_RUN;
    if (workload->group == &group_bound && is_exact(contender))
        return trial->options->exact_runs;
    return trial->options->runs;
}

/* The number on the line that starts with `key` and a space; NaN if there is none. */
static double value_after(const char *text, const char *key)
{
    size_t length = strlen(key);
    for (const char *line = text; *line; line += strspn(line, "\n")) {
        if (strncmp(line, key, length) == 0 && line[length] == ' ')
            return strtod(line + length, NULL);
        line += strcspn(line, "\n");
    }
    return NAN;
}

static double dump_take(const char *name)
{
    char *text = workdir_read(name);
    double instructions = value_after(text, "totals:");
    free(text);
    unlink(name);
    return instructions;
}

static void figures_read(const Workload *workload, const Run *run, double figures[FIGURES_MAX])
{
    if (workload_is_timed(workload))
        series_figures_of(run, figures);
    else if (workload->method == METHOD_COUNTED)
        figures[0] =
            (dump_take("counts.2") - dump_take("counts.1")) / value_after(run->output, "pairs");
    else
        for (size_t f = 0; workload->figures[f].key; f++)
            figures[f] = value_after(run->output, workload->figures[f].key);
}

static bool has_same_output(const Run *run, const Run *other)
{
    return run->output_size == other->output_size &&
           memcmp(run->output, other->output, run->output_size) == 0;
}

static Run sample(void *context, const Contender *contender, size_t round, double done,
                  double figures[FIGURES_MAX])
{
    const Trial *trial = context;
    const Workload *workload = trial->workload;
    progress_show(((double)trial->index + done) / (double)trial->options->chosen_count,
                  "%s under %s, run %zu", workload->name, contender->name, round + 1);
    Run run = workload->method == METHOD_STARTUP ? bare_run(trial->command.list, contender)
                                                 : served_run(trial->command.list, contender);
    if (run.status == RUN_OK && trial->reference.output &&
        !has_same_output(&run, &trial->reference))
        run_fail(&run, RUN_WRONG_OUTPUT, "its output differs from that on glibc");
    if (run.status == RUN_OK)
        figures_read(workload, &run, figures);
    for (size_t f = 0; f < FIGURES_MAX; f++)
        if (isnan(figures[f]))
            run_fail(&run, RUN_WRONG_OUTPUT, "a figure is missing from its output");
    free(run.output);
    run.output = NULL;
    return run;
}

static void rounds_run(Trial *trial, Row *row)
{
    const Options *options = trial->options;
    for (size_t i = 0; i < options->contender_count; i++) {
        row->cells[i].contender = &options->contenders[i];
        row->cells[i].runs_wanted = runs_wanted(trial, &options->contenders[i]);
    }
    series_measure(row->cells, options->contender_count, sample, trial);
    for (size_t i = 0; i < options->contender_count; i++)
        if (row->cells[i].failure.status != RUN_OK)
            row->cells[i].runs = 0;
}

/* Writes a real program's input, and runs it once unmeasured: that fills the page cache, and
 * gives the output to expect. */
static Run rehearse(const Trial *trial)
{
    const Contender *glibc = &trial->options->contenders[GLIBC];
    if (trial->workload->prepare) {
        Words prepare;
        words_split(&prepare, trial->workload->prepare);
        Run run = bare_run(prepare.list, glibc);
        if (run.status != RUN_OK)
            return run;
        free(run.output);
    }
    return served_run(trial->command.list, glibc);
}

/* The measured starts are bare, so check the allocator in a run of its own. */
static void startup_check(const Trial *trial, Row *row)
{
    for (size_t i = 0; i < trial->options->contender_count; i++) {
        Run run = served_run(trial->command.list, &trial->options->contenders[i]);
        free(run.output);
        run.output = NULL;
        row->cells[i].failure = run;
    }
}

static void skip_if_asked(Row *row)
{
    for (size_t i = 0; row->workload->method == METHOD_COUNTED && i < CONTENDERS_MAX; i++) {
        const Run *failure = &row->cells[i].failure;
        if (failure->status == RUN_FAILED && failure->code == EXIT_SKIPPED)
            *row = (Row){.workload = row->workload,
                         .skipped = "it was built without valgrind/callgrind.h"};
    }
}

void trial_run(const Options *options, size_t index, Row *row)
{
    Trial trial = {.options = options, .index = index, .workload = options->chosen[index]};
    *row = (Row){.workload = trial.workload, .skipped = reason_to_skip(trial.workload)};
    if (row->skipped)
        return;
    words_split(&trial.command, trial.workload->command);
    if (trial.workload->group == &group_programs)
        trial.reference = rehearse(&trial);
    if (trial.workload->method == METHOD_STARTUP)
        startup_check(&trial, row);
    if (trial.reference.status == RUN_OK)
        rounds_run(&trial, row);
    else
        row->cells[GLIBC].failure = trial.reference;
    free(trial.reference.output);
    row->cells[GLIBC].failure.output = NULL;
    skip_if_asked(row);
    progress_clear();
}
