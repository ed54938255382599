#include "bench/run/trial.h"

#include "bench/entrants.h"
#include "bench/run/figures.h"
#include "bench/run/served.h"
#include "bench/run/side_by_side.h"
#include "cli/measure/launch/exec.h"
#include "cli/report/errors.h"
#include "cli/report/progress.h"

#include <stdlib.h>
#include <string.h>

enum { WORDS_MAX = 16, EXIT_SKIPPED = 77, STARTS_PER_RUN = 40 };
enum { SETUPS_MAX = ALLOCATORS_MAX * HUGE_PAGES_SETTINGS };

typedef struct {
    char text[256];
    const char *list[WORDS_MAX + 1];
} Words;

typedef struct {
    const Options *options;
    size_t index; /* among the chosen workloads */
    const Workload *workload;
    Words command;
    RunResult reference; /* a real program's output on glibc */
    size_t setup_count;  /* each distinct setup runs once, however many settings it stands for */
    Setup setups[SETUPS_MAX];
    Series series[SETUPS_MAX];
    RssCurve curves[SETUPS_MAX];
    RunResult finished[SETUPS_MAX]; /* of runs that were made together */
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

static size_t settings_wanted(const Trial *trial)
{
    const Workload *workload = trial->workload;
    return workload->group->has_mean || workload->checks_huge_pages ? trial->options->setting_count
                                                                    : 1;
}

static size_t runs_wanted(const Trial *trial, const Allocator *allocator)
{
    const Workload *workload = trial->workload;
    size_t runs = allocator->runs_once ? 1 : trial->options->runs;
    if (workload->method == METHOD_STARTUP)
        return runs * STARTS_PER_RUN;
    if (workload->pace == PACE_LONG ||
        (workload->group == &group_bound && allocator_is_exact(allocator)))
        return size_min(runs, trial->options->long_runs);
    return workload->pace == PACE_ROUNDS && workload->method != METHOD_COUNTED ? runs : 1;
}

/* Its index in trial->setups, to which it is added if it is new. */
static size_t setup_place(Trial *trial, size_t setting, size_t allocator)
{
    const Options *options = trial->options;
    Setup setup = setup_of(&options->allocators[allocator], options->settings[setting]);
    size_t place = 0;
    while (place < trial->setup_count && !setup_equals(&trial->setups[place], &setup))
        place++;
    if (place == trial->setup_count) {
        trial->setups[trial->setup_count++] = setup;
        trial->series[place] = (Series){.contender = &trial->setups[place].contender,
                                        .runs_wanted = runs_wanted(trial, setup.allocator)};
    }
    return place;
}

static void setups_list(Trial *trial)
{
    for (size_t setting = 0; setting < settings_wanted(trial); setting++) {
        for (size_t i = 0; i < trial->options->allocator_count; i++) {
            if (workload_admits(trial->workload, &trial->options->allocators[i], setting))
                setup_place(trial, setting, i);
        }
    }
}

static bool has_same_output(const RunResult *run, const RunResult *other)
{
    return run->output_size == other->output_size &&
           memcmp(run->output, other->output, run->output_size) == 0;
}

static bool is_in_turns(const Trial *trial)
{
    return workload_takes_turns(trial->workload) && !trial->options->runs_alone;
}

static RunResult run_next(Trial *trial, size_t place)
{
    if (trial->workload->pace == PACE_SIDE_BY_SIDE || is_in_turns(trial))
        return trial->finished[place];
    if (trial->workload->method == METHOD_SERVED)
        return served_run_server(trial->command.list, &trial->setups[place]);
    if (trial->workload->method == METHOD_STARTUP)
        return bare_run(trial->command.list, &trial->setups[place]);
    return served_run(trial->command.list, &trial->setups[place]);
}

static void progress_note(const Trial *trial, double done, const char *name, size_t round)
{
    progress_show(((double)trial->index + done) / (double)trial->options->chosen_count,
                  "%s under %s, run %zu", trial->workload->name, name, round + 1);
}

static void round_run(void *context, const size_t *due, size_t count, size_t round, double done)
{
    Trial *trial = context;
    const Setup *setups[SETUPS_MAX];
    RunResult results[SETUPS_MAX];
    for (size_t i = 0; i < count; i++)
        setups[i] = &trial->setups[due[i]];
    progress_note(trial, done, "all", round);
    served_run_in_turns(trial->command.list, trial->workload->method == METHOD_STEADY, setups,
                        count, results);
    for (size_t i = 0; i < count; i++)
        trial->finished[due[i]] = results[i];
}

static RunResult sample(void *context, const Contender *contender, size_t round, double done,
                        double figures[FIGURES_MAX])
{
    Trial *trial = context;
    size_t place = 0;
    while (&trial->setups[place].contender != contender)
        place++;
    progress_note(trial, done, contender->name, round);
    RunResult run = run_next(trial, place);
    if (run.status == RUN_OK && trial->reference.output &&
        !has_same_output(&run, &trial->reference))
        result_fail(&run, RUN_WRONG_OUTPUT, "its output differs from that on glibc");
    if (run.status == RUN_OK)
        figures_read(trial->workload, &run, figures);
    free(trial->curves[place].samples);
    trial->curves[place] = run.rss;
    free(run.output);
    run.output = NULL;
    return run;
}

/* Writes a real program's input, and runs it once unmeasured: that fills the page cache, and
 * gives the output to expect. */
static RunResult rehearse(const Trial *trial)
{
    Setup glibc = setup_of(&trial->options->allocators[GLIBC], HUGE_PAGES_DEFAULT);
    if (trial->workload->prepare) {
        Words prepare;
        words_split(&prepare, trial->workload->prepare);
        RunResult run = bare_run(prepare.list, &glibc);
        if (run.status != RUN_OK)
            return run;
        free(run.output);
    }
    return served_run(trial->command.list, &glibc);
}

/* The measured starts are bare, so check the allocator in a run of its own. */
static void startup_check(Trial *trial)
{
    for (size_t i = 0; i < trial->setup_count; i++) {
        RunResult run = served_run(trial->command.list, &trial->setups[i]);
        free(run.output);
        run.output = NULL;
        trial->series[i].failure = run;
    }
}

static void trial_measure(Trial *trial)
{
    words_split(&trial->command, trial->workload->command);
    if (trial->workload->group == &group_programs)
        trial->reference = rehearse(trial);
    if (trial->workload->method == METHOD_STARTUP)
        startup_check(trial);
    if (trial->workload->pace == PACE_SIDE_BY_SIDE) {
        progress_note(trial, 0, "all", 0);
        side_by_side_run(trial->command.list, trial->setups, trial->setup_count, trial->finished);
    }
    if (trial->reference.status == RUN_OK)
        series_measure_together(trial->series, trial->setup_count,
                                is_in_turns(trial) ? round_run : NULL, sample, trial);
    free(trial->reference.output);
    trial->reference.output = NULL;
    if (trial->reference.status != RUN_OK)
        trial->series[GLIBC].failure = trial->reference;
    progress_clear();
}

/* The benchmark's own workloads exit with EXIT_SKIPPED where they lack what they measure. */
static bool was_declined(const Workload *workload, const RunResult *run)
{
    return !workload_is_timed(workload) && run->status == RUN_FAILED && run->code == EXIT_SKIPPED;
}

static void row_fill(Trial *trial, size_t setting, Row *row)
{
    bool is_declined = false, is_measured = false;
    for (size_t i = 0; i < trial->options->allocator_count; i++) {
        if (!workload_admits(trial->workload, &trial->options->allocators[i], setting))
            continue;
        size_t place = setup_place(trial, setting, i);
        if (was_declined(trial->workload, &trial->series[place].failure)) {
            is_declined = true;
            continue;
        }
        is_measured = true;
        row->cells[i] = trial->series[place];
        row->cells[i].contender = &trial->options->allocators[i].contender;
        if (row->cells[i].failure.status == RUN_OK)
            row->curves[i] = trial->curves[place];
        else
            row->cells[i].runs = 0;
    }
    if (is_measured)
        return;
    if (!is_declined)
        row->skipped = "it is for none of the chosen allocators";
    else if (trial->workload->method == METHOD_COUNTED)
        row->skipped = "it was built without valgrind/callgrind.h";
    else
        row->skipped = "not measured: the library or the kernel lacks a call that it needs";
}

void trial_run(const Options *options, size_t index, Benchmark *benchmark)
{
    static Trial trial;
    trial = (Trial){.options = options, .index = index, .workload = options->chosen[index]};
    const char *skipped = reason_to_skip(trial.workload);
    if (skipped == NULL) {
        setups_list(&trial);
        trial_measure(&trial);
    }
    for (size_t setting = 0; setting < settings_wanted(&trial); setting++) {
        Results *results = &benchmark->settings[setting];
        Row *row = &results->rows[results->row_count++];
        *row = (Row){.workload = trial.workload, .skipped = skipped};
        if (skipped == NULL)
            row_fill(&trial, setting, row);
    }
}
