#include "bench/trial.h"

#include "bench/served.h"
#include "bench/workdir.h"
#include "cli/errors.h"
#include "cli/exec.h"
#include "cli/progress.h"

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
    return contender->kind == CONTENDER_POLICY && strncmp(contender->name, "pool", 4) != 0 &&
           strncmp(contender->name, "quick", 5) != 0;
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

static double figure_read(const Workload *workload, size_t figure, const Run *run)
{
    if (workload_is_timed(workload))
        return figure == FIGURE_TIME ? run->seconds : run->peak_rss_bytes;
    if (workload->method == METHOD_PRINTED)
        return value_after(run->output, workload->figures[figure].key);
    return (dump_take("counts.2") - dump_take("counts.1")) / value_after(run->output, "pairs");
}

static void run_reject(Run *run, const char *problem)
{
    run->status = RUN_WRONG_OUTPUT;
    snprintf(run->problem, sizeof run->problem, "%s", problem);
}

static bool has_same_output(const Run *run, const Run *other)
{
    return run->output_size == other->output_size &&
           memcmp(run->output, other->output, run->output_size) == 0;
}

/* Figure f goes to values[f * stride]. */
static Run sample(const Trial *trial, const Contender *contender, double *values, size_t stride)
{
    const Workload *workload = trial->workload;
    Run run = workload->method == METHOD_STARTUP ? bare_run(trial->command.list, contender)
                                                 : served_run(trial->command.list, contender);
    if (run.status == RUN_OK && trial->reference.output &&
        !has_same_output(&run, &trial->reference))
        run_reject(&run, "its output differs from that on glibc");
    for (size_t f = 0; run.status == RUN_OK && workload_figures(workload)[f].key; f++) {
        values[f * stride] = figure_read(workload, f, &run);
        if (isnan(values[f * stride]))
            run_reject(&run, "a figure is missing from its output");
    }
    free(run.output);
    run.output = NULL;
    return run;
}

/* Each round starts one contender further along, so that drift falls on all alike. */
static void rounds_run(const Trial *trial, size_t index, Row *row)
{
    const Options *options = trial->options;
    size_t count = options->contender_count;
    size_t rounds = runs_wanted(trial, &options->contenders[GLIBC]);
    rounds = rounds ? rounds : 1;
    double *values = must_calloc(count * FIGURES_MAX * rounds, sizeof *values);
    for (size_t step = 0; step < rounds * count; step++) {
        size_t round = step / count, i = (step + round) % count;
        const Contender *contender = &options->contenders[i];
        Cell *cell = &row->cells[i];
        if (cell->failure.status != RUN_OK || round >= runs_wanted(trial, contender))
            continue;
        double done = (double)index + (double)step / (double)(rounds * count);
        progress_show(done / (double)options->chosen_count, "%s under %s, run %zu",
                      trial->workload->name, contender->name, round + 1);
        cell->failure = sample(trial, contender, values + i * FIGURES_MAX * rounds + round, rounds);
        cell->runs = cell->failure.status == RUN_OK ? round + 1 : 0;
    }
    for (size_t i = 0; i < count; i++) {
        Cell *cell = &row->cells[i];
        for (size_t f = 0; f < FIGURES_MAX; f++)
            cell->figures[f] = summary_of(values + (i * FIGURES_MAX + f) * rounds, cell->runs);
    }
    free(values);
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
    Trial trial = {.options = options, .workload = options->chosen[index]};
    *row = (Row){.workload = trial.workload, .skipped = reason_to_skip(trial.workload)};
    if (row->skipped)
        return;
    words_split(&trial.command, trial.workload->command);
    if (trial.workload->group == &group_programs)
        trial.reference = rehearse(&trial);
    if (trial.workload->method == METHOD_STARTUP)
        startup_check(&trial, row);
    if (trial.reference.status == RUN_OK)
        rounds_run(&trial, index, row);
    else
        row->cells[GLIBC].failure = trial.reference;
    free(trial.reference.output);
    row->cells[GLIBC].failure.output = NULL;
    skip_if_asked(row);
    progress_clear();
}
