/* The replay subcommand: its options, and the order of the work. */
#include "cli/replay/replay.h"

#include "cli/options.h"
#include "cli/replay/page/page.h"
#include "cli/replay/play/play.h"
#include "cli/replay/play/steps.h"
#include "cli/replay/report/report.h"
#include "cli/replay/report/wording.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"
#include "cli/report/progress.h"
#include "policies/policy.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Fixed, so that the same requests fail on every machine. */
#define DEFAULT_LIMIT (4 * GIB)

static const char help[] =
    "Usage: fitalloc replay [OPTION...] TRACE...\n"
    "Run traces through the policies, and rank them by the space that they need, and\n"
    "show where it goes. A trace is a file from 'fitalloc record', a glibc mtrace log\n"
    "or a .rep file of a malloc lab; - is standard input.\n"
    "\n"
    "  -p, --policy P    only this policy; repeat it to choose several\n"
    "  -l, --limit SIZE  cap the heap (default 4G); requests past it count as failed\n"
    "      --html FILE   also write a page that draws each heap, address against time,\n"
    "                    and steps through the calls of a short trace\n"
    "      --json        print JSON in place of the tables\n"
    "  -h, --help        show this\n"
    "\n"
    "Examples:\n"
    "  fitalloc replay --html heap.html app.trace\n"
    "  fitalloc replay --policy best --policy worst --json traces/*.rep";

typedef struct {
    const char **paths, **policies;
    size_t path_count, policy_count;
    size_t limit;
    const char *html_path;
    bool wants_json, wants_help;
} Request;

static void policy_add(Request *request, const char *name)
{
    for (size_t i = 0; i < request->policy_count; i++)
        if (strcmp(request->policies[i], name) == 0)
            return;
    request->policies[request->policy_count++] = name;
}

static void option_apply(Request *request, int letter)
{
    if (letter == 'p')
        policy_add(request, option_policy("replay", optarg));
    else if (letter == 'H')
        request->html_path = optarg;
    else if (letter == 'J')
        request->wants_json = true;
    else if (letter == 'h')
        request->wants_help = true;
    else
        request->limit = option_limit("replay", optarg);
}

/* Options may come after traces too, up to a "--". */
static void request_parse(Request *request, int argc, char **argv)
{
    static const struct option options[] = {
        {"policy", required_argument, NULL, 'p'}, {"limit", required_argument, NULL, 'l'},
        {"html", required_argument, NULL, 'H'},   {"json", no_argument, NULL, 'J'},
        {"help", no_argument, NULL, 'h'},         {0},
    };
    bool options_ended = false;
    for (int next = 1; next < argc;) {
        optind = next;
        if (options_ended || argv[next][0] != '-' || argv[next][1] == '\0') {
            request->paths[request->path_count++] = argv[next++];
        } else if (strcmp(argv[next], "--") == 0) {
            options_ended = true;
            next++;
        } else {
            option_apply(request, option_next(argc, argv, "p:l:h", options));
            next = optind;
        }
    }
    if (request->path_count == 0 && !request->wants_help)
        die_usage("replay", "no trace given");
    for (size_t i = 0, all = request->policy_count == 0; all && i < policy_count; i++)
        policy_add(request, policies[i]->name);
}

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

/* "--html *.rep", with the page's name forgotten, must not cost a trace. */
static void html_path_check(const char *path, Tape *tape)
{
    struct stat status;
    Trace trace;
    output_check(path);
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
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
    uint64_t least = own, shared = own;
    for (size_t i = 0; i < replay->count; i++)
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
        in_bytes &= exact->size_sum < emptiest * (double)exact->peak * (double)calls;
    }
    return (Timeline){in_bytes ? outcome->exact.allocated : calls, in_bytes};
}

static void pictures_draw(const Request *request, Player *player, Replay *replay)
{
    unsigned width, height;
    bool is_short = replay->trace.calls <= replay_steps_max(request->path_count);
    /* Among many traces, one with steps pays for them with pictures of half the size. */
    size_t shares = is_short ? 2 * request->path_count - 1 : request->path_count;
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

static void policies_play(const Request *request, Replay *replay, Tape *tape)
{
    replay->count = request->policy_count;
    replay->outcomes = must_calloc(replay->count, sizeof *replay->outcomes);
    unsigned passes = PASSES_TO_MEASURE + (request->html_path ? PASSES_TO_DRAW : 0);
    Player player = {.tape = tape,
                     .trace = &replay->trace,
                     .limit = request->limit,
                     .calls_to_play = replay->trace.calls * replay->count * passes};
    bool any_failed = false;
    for (size_t i = 0; i < replay->count; i++) {
        replay->outcomes[i].policy = request->policies[i];
        play_measure(&player, &replay->outcomes[i]);
        any_failed |= replay->outcomes[i].arena.failed || replay->outcomes[i].exact.failed;
    }
    if (request->html_path && replay->trace.calls > 0)
        pictures_draw(request, &player, replay);
    if (any_failed)
        message_show(must_format(
            "%s: warning: requests that did not fit in --limit (%s) or in the machine count "
            "as failed",
            replay->path, label_bytes((double)request->limit).text));
    progress_clear();
}

static bool replay_run(const Request *request, Replay *replay, Tape *tape)
{
    bool loaded = trace_load(&replay->trace, replay->path, tape);
    if (loaded) {
        for (int kind = 0; kind < WARNING_KINDS; kind++)
            remark_show(replay->path, "warning: ", &replay->trace.warnings[kind]);
        policies_play(request, replay, tape);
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
        }
        siblings_free(&replays[i].siblings);
        free(replays[i].calls);
        free(replays[i].outcomes);
    }
    free(replays);
}

/* A trace that cannot be read is left out, and the others still run. */
static bool request_serve(const Request *request)
{
    static Tape tape;
    if (request->html_path)
        html_path_check(request->html_path, &tape);
    Replay *replays = must_calloc(request->path_count, sizeof *replays);
    size_t count = 0;
    for (size_t i = 0; i < request->path_count; i++) {
        replays[count].path = request->paths[i];
        count += replay_run(request, &replays[count], &tape);
    }
    if (!request->wants_json)
        replay_write_text(stdout, replays, count);
    else if (count > 0)
        replay_write_json(stdout, replays, count, request->limit);
    bool saved = !request->html_path || count == 0 || html_save(request->html_path, replays, count);
    replays_free(replays, count);
    return saved && count == request->path_count;
}

int replay_main(int argc, char **argv)
{
    Request request = {.paths = must_calloc((size_t)argc, sizeof *request.paths),
                       .policies = must_calloc(policy_count, sizeof *request.policies),
                       .limit = DEFAULT_LIMIT};
    request_parse(&request, argc, argv);
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a failed write, with a message */
    bool served = request.wants_help ? puts(help) >= 0 : request_serve(&request);
    free(request.paths);
    free(request.policies);
    return served ? EXIT_SUCCESS : EXIT_FAILURE;
}
