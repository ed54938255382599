/* The replay subcommand: the order of the work. */
#include "cli/replay/replay.h"

#include "cli/replay/page/page.h"
#include "cli/replay/play/play.h"
#include "cli/replay/play/steps.h"
#include "cli/replay/play/subject.h"
#include "cli/replay/report/fault_words.h"
#include "cli/replay/report/report.h"
#include "cli/replay/report/wording.h"
#include "cli/replay/request.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"
#include "cli/report/progress.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Those of the request's that can be run. */
typedef struct {
    Student *all;
    size_t count;
} Students;

static void reading_show(uint64_t calls)
{
    progress_show(0, "reading: %s calls", label_count(calls).text);
}

/* Leaves `tape` open either way. */
static bool trace_load(Trace *trace, const char *path, Tape *tape)
{
    if (!tape_open(tape))
        die("cannot make a temporary file: %s", strerror(errno));
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    if (!file) {
        *trace = (Trace){0};
        snprintf(trace->error.text, sizeof trace->error.text, "%s", strerror(errno));
        return false;
    }
    bool loaded = trace_read(trace, file, tape, reading_show);
    if (file != stdin)
        fclose(file);
    return loaded;
}

/* "--html *.rep", with the page's name forgotten, must not cost a trace or a student's file. */
static void html_path_check(const Request *request, Tape *tape)
{
    const char *path = request->html_path;
    struct stat status, other;
    Trace trace;
    output_check(path);
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    for (size_t i = 0; i < request->student_count; i++)
        if (stat(request->student_paths[i], &other) == 0 && other.st_dev == status.st_dev &&
            other.st_ino == status.st_ino)
            die_usage("replay", "--html would overwrite the allocator %s; name a page to write",
                      path);
    bool loaded = trace_load(&trace, path, tape);
    if (loaded || trace.calls > 0)
        die_usage("replay", "--html would overwrite the trace %s; name a page to write", path);
    tape_close(tape);
}

/* Frees `text`. */
static void message_show(char *text)
{
    complain("%s", wording_printable(text));
    free(text);
}

static void remark_show(const char *path, const char *kind, const Remark *remark)
{
    if (remark->text[0])
        message_show(wording_remark(path, kind, remark));
}

/*
 * Heaps are easiest to compare on one scale, but one that is far larger would flatten the rest.
 * So those up to twice the smallest share a scale, and each other one has its own.
 */
static uint64_t picture_extent(const Replay *replay, uint64_t own)
{
    uint64_t least = UINT64_MAX, shared = own;
    for (size_t i = 0; i < replay->count; i++)
        if (!replay->outcomes[i].fault.found)
            least = size_min(least, replay->outcomes[i].exact.peak);
    for (size_t i = 0; i < replay->count; i++)
        if (replay->outcomes[i].exact.peak <= 2 * least)
            shared = size_max(shared, replay->outcomes[i].exact.peak);
    return shared;
}

/* Counted in calls, a heap that a few large requests make near the end would be a thin line. */
static Timeline picture_timeline(const Replay *replay, const Outcome *outcome)
{
    const double emptiest = 0.2;
    uint64_t calls = replay->trace.calls;
    bool in_bytes = outcome->exact.allocated > 0;
    for (size_t i = 0; i < replay->count; i++) {
        const Footprint *exact = &replay->outcomes[i].exact;
        in_bytes &= !replay->outcomes[i].fault.found &&
                    exact->size_sum < emptiest * (double)exact->peak * (double)calls;
    }
    return (Timeline){in_bytes ? outcome->exact.allocated : calls, in_bytes};
}

static void pictures_draw(const Request *request, Player *player, Replay *replay)
{
    unsigned width, height;
    bool is_short = replay->trace.calls <= replay_steps_max(request->path_count);
    /* Among many traces, one with steps pays for them with pictures of a quarter of the size. */
    size_t shares = is_short ? 4 * request->path_count - 3 : request->path_count;
    replay_picture_size(shares * replay->count, &width, &height);
    if (is_short)
        replay->calls = steps_of_calls(player->tape, player->trace);
    for (Outcome *outcome = replay->outcomes; outcome < replay->outcomes + replay->count;
         outcome++) {
        picture_init(&outcome->picture, width, height, picture_timeline(replay, outcome),
                     picture_extent(replay, outcome->exact.peak));
        play_draw(player, outcome, is_short);
    }
}

/* Returns whether no allocator has a fault. */
static bool troubles_show(const Request *request, const Replay *replay)
{
    bool is_sound = true, any_failed = false;
    for (const Outcome *outcome = replay->outcomes; outcome < replay->outcomes + replay->count;
         outcome++) {
        if (outcome->fault.found)
            message_show(fault_located(replay->path, outcome));
        else if (outcome->is_student && outcome->exact.failed)
            message_show(must_format("%s: warning: %s returned a null pointer, or ran out of heap; "
                                     "those requests count as failed",
                                     replay->path, outcome->policy));
        is_sound &= !outcome->fault.found;
        any_failed |= !outcome->is_student && (outcome->arena.failed || outcome->exact.failed);
    }
    if (any_failed)
        message_show(must_format("%s: warning: requests that did not fit in --limit (%s) or in the "
                                 "machine count as failed",
                                 replay->path, label_bytes((double)request->limit).text));
    return is_sound;
}

static void allocators_play(const Request *request, Students students, Replay *replay, Tape *tape)
{
    replay->count = request->policy_count + students.count;
    replay->outcomes = must_calloc(replay->count, sizeof *replay->outcomes);
    unsigned passes = PASSES_TO_MEASURE + (request->html_path ? PASSES_TO_DRAW : 0);
    Player player = {.tape = tape,
                     .trace = &replay->trace,
                     .limit = request->limit,
                     .calls_to_play = replay->trace.calls * replay->count * passes};
    Outcome *outcome = replay->outcomes;
    for (size_t i = 0; i < request->policy_count; i++, outcome++) {
        outcome->policy = request->policies[i];
        outcome->shape = subject_takes_shape(outcome->policy) ? request->shape : SHAPE_OF_LIBRARY;
        play_measure(&player, outcome);
    }
    for (size_t i = 0; i < students.count; i++, outcome++) {
        *outcome = (Outcome){.policy = students.all[i].name, .is_student = true};
        driver_run(&students.all[i], request->demands, &player, outcome);
        play_measure(&player, outcome);
    }
    if (request->html_path && replay->trace.calls > 0)
        pictures_draw(request, &player, replay);
    for (size_t i = 0; i < replay->count; i++)
        driver_forget(&player, &replay->outcomes[i]);
    progress_clear();
}

static bool replay_run(const Request *request, Students students, Replay *replay, Tape *tape)
{
    bool loaded = trace_load(&replay->trace, replay->path, tape);
    if (loaded) {
        for (int kind = 0; kind < WARNING_KINDS; kind++)
            remark_show(replay->path, "warning: ", &replay->trace.warnings[kind]);
        allocators_play(request, students, replay, tape);
        if (replay->trace.process.pid && strcmp(replay->path, "-") != 0)
            replay->siblings = siblings_find(replay->path, &replay->trace.process, request->paths,
                                             request->path_count);
    }
    remark_show(replay->path, "", &replay->trace.error);
    tape_close(tape);
    return loaded;
}

static bool html_save(const char *path, const Replay *replays, size_t count)
{
    FILE *out = output_open(path);
    if (!out)
        return false;
    replay_write_html(out, replays, count);
    return output_close(out, path);
}

static void replays_free(Replay *replays, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < replays[i].count; j++) {
            picture_free(&replays[i].outcomes[j].picture);
            free(replays[i].outcomes[j].steps);
            free(replays[i].outcomes[j].at_fault.at);
        }
        siblings_free(&replays[i].siblings);
        free(replays[i].calls);
        free(replays[i].outcomes);
    }
    free(replays);
}

static Students students_open(const Request *request)
{
    Students students = {.all = must_calloc(request->student_count, sizeof *students.all)};
    for (size_t i = 0; i < request->student_count; i++) {
        Student *student = &students.all[students.count];
        if (student_open(student, request->student_paths[i]) &&
            driver_accepts(student, request->demands))
            students.count++;
        else
            student_close(student);
    }
    return students;
}

static void students_close(Students students)
{
    for (size_t i = 0; i < students.count; i++)
        student_close(&students.all[i]);
    free(students.all);
}

/* A trace that cannot be read, or an allocator that cannot be loaded, is left out. The rest run. */
static bool request_serve(const Request *request)
{
    static Tape tape;
    if (request->html_path)
        html_path_check(request, &tape);
    Students students = students_open(request);
    Replay *replays = must_calloc(request->path_count, sizeof *replays);
    size_t count = 0;
    bool is_sound = students.count == request->student_count;
    for (size_t i = 0; i < request->path_count; i++) {
        replays[count].path = request->paths[i];
        if (replay_run(request, students, &replays[count], &tape))
            is_sound &= troubles_show(request, &replays[count++]);
    }
    if (!request->wants_json)
        replay_write_text(stdout, replays, count);
    else if (count > 0)
        replay_write_json(stdout, replays, count, request->limit);
    bool saved = !request->html_path || count == 0 || html_save(request->html_path, replays, count);
    replays_free(replays, count);
    students_close(students);
    return is_sound && saved && count == request->path_count;
}

int replay_main(int argc, char **argv)
{
    Request request = request_parse(argc, argv);
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a failed write, with a message */
    signal(SIGCHLD, SIG_DFL); /* if it is ignored, a child leaves no status */
    bool served = request.wants_help ? puts(request_help) >= 0 : request_serve(&request);
    request_free(&request);
    return served ? EXIT_SUCCESS : EXIT_FAILURE;
}
