#include "bench/targets.h"

#include "bench/sweep.h"
#include "cli/report/errors.h"
#include "policies/policy.h"

#include <math.h>
#include <string.h>

typedef struct Target Target;

typedef struct {
    const Benchmark *benchmark;
    const Results *results;
    const Target *target;
    size_t allocator;
} Question;

struct Target {
    const char *key, *text;
    const char *const *policies;
    double bound;
    double (*figure)(const Question *question, Judgement *judgement);
    const Group *group;   /* for a mean */
    const char *workload; /* for a single figure */
    size_t column;        /* which of that workload's figures */
    const char *rival;    /* the allocator that a mean time is divided by */
    double slack_mib;     /* for mib_near_glibc */
    bool is_single_threaded, is_for_each_setting;
};

static Means means_of(const Question *question)
{
    return results_means(question->results, question->target->group, question->allocator);
}

static const Row *row_of(const Question *question)
{
    return results_row(question->results, question->target->workload);
}

static double median_of(const Question *question, size_t allocator)
{
    return row_median(row_of(question), allocator, question->target->column);
}

static Noise noise_of(const Question *question)
{
    return results_noise(question->results, question->target->group);
}

#define FIGURE(name)                                                                               \
    static double name(const Question *question, __attribute__((unused)) Judgement *judgement)

FIGURE(time_to_rival)
{
    const Results *results = question->results;
    const Target *target = question->target;
    size_t rival = results_allocator(results, target->rival);
    judgement->noise = noise_of(question).of_mean;
    return results_seconds(results, target->group, question->allocator,
                           target->is_single_threaded) /
           results_seconds(results, target->group, rival, target->is_single_threaded);
}

FIGURE(rss_to_glibc)
{
    return means_of(question).rss.median;
}

FIGURE(time_to_best_peer)
{
    judgement->noise = noise_of(question).of_mean;
    return results_against_best_peer(question->results, question->target->group,
                                     question->allocator);
}

FIGURE(time_to_peer_at_its_best)
{
    Headline headline = benchmark_headline(question->benchmark, question->target->group);
    judgement->huge_pages = headline.results->huge_pages;
    judgement->noise = results_noise(headline.results, question->target->group).of_mean;
    return headline.ratio;
}

FIGURE(worst_to_own_peer)
{
    Means means = means_of(question);
    judgement->workload = means.worst_workload;
    judgement->noise = noise_of(question).of_workload;
    return means.worst_against_fastest;
}

FIGURE(cells_over_twice_peer)
{
    Grid grid = sweep_against_peer(question->benchmark);
    return sweep_count_above(&grid, 2, &judgement->workload);
}

FIGURE(cells_well_over_glibc)
{
    Grid grid = sweep_against_glibc(question->benchmark);
    return sweep_count_above(&grid, 1.25, &judgement->workload);
}

/* Over the workloads whose names start with the target's. */
FIGURE(worst_to_glibc)
{
    const Results *results = question->results;
    const char *start = question->target->workload;
    double worst = NAN;
    for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
        if (strncmp(row->workload->name, start, strlen(start)) != 0 || row->skipped)
            continue;
        double ratio = row_median(row, question->allocator, 0) / row_median(row, GLIBC, 0);
        if (isnan(ratio))
            return NAN;
        if (isnan(worst) || ratio > worst) {
            worst = ratio;
            judgement->workload = row->workload->name;
        }
    }
    return worst;
}

FIGURE(own_figure)
{
    return median_of(question, question->allocator);
}

FIGURE(figure_to_peers)
{
    return row_against_peers(question->results, row_of(question), question->allocator,
                             question->target->column);
}

FIGURE(figure_to_glibc)
{
    return median_of(question, question->allocator) / median_of(question, GLIBC);
}

/* A count of none on glibc is taken as one. */
FIGURE(count_to_glibc)
{
    double count = median_of(question, GLIBC);
    return median_of(question, question->allocator) / (count < 1 ? 1 : count);
}

/* The target's bound is a factor. It becomes that many times glibc's MiB, and its slack. */
FIGURE(mib_near_glibc)
{
    judgement->bound = judgement->bound * median_of(question, GLIBC) + question->target->slack_mib;
    return isnan(judgement->bound) ? NAN : median_of(question, question->allocator);
}

FIGURE(first_to_second)
{
    return row_median(row_of(question), question->allocator, 0) /
           row_median(row_of(question), question->allocator, 1);
}

FIGURE(hole_growth)
{
    return row_median(results_row(question->results, "holes-1m"), question->allocator, 0) /
           row_median(results_row(question->results, "holes-10k"), question->allocator, 0);
}

#define POLICIES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define EVERY_POLICY NULL
static const char *const all_but_pool[] = {NULL}; /* stands for those in the list of policies */
#define POOL POLICIES("pool")
#define OBSERVED POLICIES("pool@stats", "pool@profile")
/* worst and boundary-tag scatter survivors by their own rules. */
#define COMPACT POLICIES("first", "best", "quick", "pool")
#define TO_GLIBC time_to_rival, .rival = "glibc"

/* clang-format off */
/* A target that is named for its workload. */
#define ON(name, text, policies, bound, figure) \
    {name, text, policies, bound, figure, .workload = (name)}
#define NEAR_GLIBC(name, what, policies, factor, slack) \
    {name, what ": MiB of RSS (" #factor " x glibc's + " #slack ")", policies, factor, \
     mib_near_glibc, .workload = (name), .slack_mib = (slack)}
#define SPARSE(name, what) NEAR_GLIBC(name, what, EVERY_POLICY, 1.25, 16)
#define LOCKS(name, what) ON(name, "shared locks per 1,000 calls, " what, POOL, 10, own_figure)
#define RETURNS(name, what) \
    ON(name, "% of peak RSS left 3 s after " what, EVERY_POLICY, 10, own_figure)
#define SERVER(name) \
    {name "-rss", name " under bursts: mean RSS / glibc's", POOL, 1, figure_to_glibc, \
     .workload = name "-bursts"}, \
    {name "-rss-peer", name " under bursts: mean RSS / smallest peer's", POOL, 1, figure_to_peers, \
     .workload = name "-bursts"}

static const Target targets[] = {
    {"bound-headline", "allocator-bound: time / fastest peer's at its best", POOL, 0.92,
     time_to_peer_at_its_best, .group = &group_bound},
    {"bound-time-peer", "allocator-bound: time / fastest peer's", POOL, 0.92, time_to_best_peer,
     .group = &group_bound, .is_for_each_setting = true},
    {"bound-worst-peer", "allocator-bound: worst time / its own fastest peer's", POOL, 1.10,
     worst_to_own_peer, .group = &group_bound, .is_for_each_setting = true},
    {"bound-time-single", "allocator-bound, on one thread: time / glibc's", POLICIES("quick"), 0.80,
     TO_GLIBC, .group = &group_bound, .is_single_threaded = true},
    {"bound-rss", "allocator-bound: peak RSS / glibc's", POOL, 1.10, rss_to_glibc,
     .group = &group_bound},
    {"bound-observed", "allocator-bound: time / pool's", OBSERVED, 1.15, time_to_rival,
     .group = &group_bound,
     .rival = "pool"},

    {"sweep-headline", "sweep: time / fastest peer's at its best", POOL, 0.85,
     time_to_peer_at_its_best, .group = &group_sweep},
    {"sweep-cells-peer", "sweep: cells above twice that peer's time", POOL, 0,
     cells_over_twice_peer, .group = &group_sweep},
    {"sweep-cells-glibc", "sweep: cells above 1.25 of glibc's time", POOL, 0,
     cells_well_over_glibc, .group = &group_sweep},
    ON("matrix", "a matrix by column, at the worst length of row: time / glibc's", POOL, 1.5,
       worst_to_glibc),
    ON("burst-repeat", "200 MiB built and dropped again and again: time / glibc's", POOL, 1.5,
       figure_to_glibc),
    ON("trim-each", "malloc_trim after every request, in threads: us a request", POOL, 5,
       own_figure),

    {"programs-headline", "real programs: time / fastest peer's at its best", POOL, 0.97,
     time_to_peer_at_its_best, .group = &group_programs},
    {"programs-time-peer", "real programs: time / fastest peer's", POOL, 0.97, time_to_best_peer,
     .group = &group_programs, .is_for_each_setting = true},
    {"programs-time-jemalloc", "real programs: time / jemalloc's", POOL, 1, time_to_rival,
     .group = &group_programs,
     .rival = "jemalloc"},
    {"programs-time-old", "real programs: time / pool@old's", POOL, 1.02, time_to_rival,
     .group = &group_programs,
     .rival = "pool@old"},
    {"programs-time-single", "real programs on one thread: time / glibc's",
     POLICIES("first", "best"), 0.95, TO_GLIBC, .group = &group_programs,
     .is_single_threaded = true},
    {"programs-time", "real programs: time / glibc's", POLICIES("quick"), 0.90, TO_GLIBC,
     .group = &group_programs},
    {"programs-time", "real programs: time / glibc's", POLICIES("first", "best"), 0.95, TO_GLIBC,
     .group = &group_programs},
    {"programs-time", "real programs: time / glibc's", POLICIES("next", "worst", "boundary-tag"), 1.3,
     TO_GLIBC, .group = &group_programs},
    {"programs-time-limit", "real programs: time / glibc's, outer limit",
     POLICIES("quick", "first", "best"), 1.1, TO_GLIBC, .group = &group_programs},
    {"programs-time-limit", "real programs: time / glibc's, outer limit",
     POLICIES("next", "worst", "boundary-tag"), 1.5, TO_GLIBC, .group = &group_programs},
    {"programs-rss", "real programs: peak RSS / glibc's", POOL, 1.03,
     rss_to_glibc, .group = &group_programs},
    {"programs-rss", "real programs: peak RSS / glibc's", POLICIES("quick", "first", "best"), 1,
     rss_to_glibc, .group = &group_programs},
    ON("perl-threads", "Perl on four threads: time / glibc's", all_but_pool, 1, figure_to_glibc),
    {"programs-observed", "real programs: time / pool's", OBSERVED, 1.02, time_to_rival,
     .group = &group_programs,
     .rival = "pool"},

    ON("startup", "start of /bin/true: time / fastest peer's", EVERY_POLICY, 1, figure_to_peers),
    ON("pairs", "instructions for a small malloc and free", POOL, 45, own_figure),
    ON("pairs-tiny", "instructions for a malloc and free from the quick lists", POLICIES("quick"),
       80, own_figure),
    {"holes", "instructions with 1,000,000 holes / with 10,000", EVERY_POLICY, 2,
     .figure = hole_growth},

    LOCKS("locks-private", "threads apart"),
    LOCKS("locks-shared", "threads swapping blocks"),
    LOCKS("locks-aligned", "swapping blocks aligned to a page"),
    LOCKS("locks-large", "swapping blocks above 256 KiB"),
    ON("two-threads", "two threads on blocks of their own: time / one thread's", all_but_pool, 1.4,
       first_to_second),
    {"slow-calls", "calls over 1 ms on two threads / glibc's", EVERY_POLICY, 10, count_to_glibc,
     .workload = "contention-2"},
    ON("many-threads", "first calls of 4,000 threads: time / glibc's", EVERY_POLICY, 3,
       figure_to_glibc),
    {"many-threads-fork", "fork after 4,000 threads: time / glibc's", EVERY_POLICY, 3,
     figure_to_glibc, .workload = "many-threads", .column = 1},
    /* A walk of the heap would take a hundred times as long. */
    ON("mallinfo", "mallinfo2: time with 1 GB live / with 10 MB", EVERY_POLICY, 3, first_to_second),

    ON("release-trim", "% of peak RSS left after a burst and malloc_trim", EVERY_POLICY, 15,
       own_figure),
    ON("release-unasked", "% of peak RSS left 5 s after a burst, without malloc_trim", EVERY_POLICY,
       15, own_figure),
    /* Flat, give or take two huge pages. */
    ON("flat-handoff", "producer and consumer: MiB of late RSS growth", EVERY_POLICY, 4,
       own_figure),
    ON("flat-threads", "100,000 short threads: MiB of late RSS growth", EVERY_POLICY, 4,
       own_figure),

    SPARSE("sparse-8k", "partly written 8 KiB blocks"),
    NEAR_GLIBC("sparse-64k", "partly written 64 KiB blocks", EVERY_POLICY, 1.6, 0),
    SPARSE("sparse-1m", "partly written 1 MiB blocks"),
    SPARSE("sparse-table", "sparse table from malloc"),
    SPARSE("sparse-calloc", "sparse table from calloc"),
    NEAR_GLIBC("sparse-grown", "barely written buffers grow", POOL, 1.25, 6),
    NEAR_GLIBC("busy-threads", "32 busy threads", POOL, 1.25, 1),
    ON("idle-threads", "500 waiting threads: RSS / glibc's", EVERY_POLICY, 1.25, figure_to_glibc),
    {"drift", "drifting sizes in Python: peak RSS / glibc's", COMPACT, 1.15, figure_to_glibc,
     .workload = "drift", .column = FIGURE_RSS},
    {"phases", "phases with survivors: peak RSS / glibc's", COMPACT, 1.25, figure_to_glibc,
     .workload = "phases", .column = FIGURE_RSS},
    ON("evict-trim", "random eviction and malloc_trim: RSS / glibc's", EVERY_POLICY, 1.25,
       figure_to_glibc),
    RETURNS("sleep-large", "a burst of large blocks, asleep"),
    RETURNS("sleep-small", "a burst of small blocks, asleep"),
    RETURNS("sleep-threads", "a burst on 8 threads, asleep"),
    ON("sleep-mixed", "% of peak RSS left 3 s after mixed sizes on 8 threads, asleep", POOL, 10,
       own_figure),
    ON("survivors", "one block in twenty survives: RSS asleep / after malloc_trim", POOL, 1.5,
       first_to_second),
    RETURNS("trickle", "a burst, at ten requests a second"),
    RETURNS("short-threads", "a burst, with short threads"),
    ON("trim-sleep", "MiB that RSS rises in 40 s after malloc_trim", POOL, 2, own_figure),
    ON("trim-collapse", "MiB that khugepaged could add after malloc_trim", EVERY_POLICY, 2,
       own_figure),
    ON("purge-stall", "longest small call while 1 GiB goes back, in ms", EVERY_POLICY, 3,
       own_figure),
    SERVER("redis"),
    {"redis-tail", "redis under bursts: client's p99.9 / glibc's", POOL, 1.5, figure_to_glibc,
     .workload = "redis-bursts", .column = 3},
    SERVER("python"),
    SERVER("mariadb"),
};
/* clang-format on */

static size_t group_size(const Group *group)
{
    size_t size = 0;
    for (size_t i = 0; i < workload_count; i++)
        size += workloads[i].group == group;
    return size;
}

static Judgement judge(const Benchmark *benchmark, const Results *results, const Target *target,
                       const char *policy)
{
    Judgement judgement = {.key = target->key,
                           .policy = policy,
                           .text = target->text,
                           .figure = NAN,
                           .bound = target->bound,
                           .noise = NAN,
                           .huge_pages = results->huge_pages};
    Question question = {benchmark, results, target, results_allocator(results, policy)};
    if (question.allocator == results->allocator_count)
        return judgement;
    judgement.figure = target->figure(&question, &judgement);
    if (target->group)
        judgement.is_partial = means_of(&question).workloads < group_size(target->group);
    return judgement;
}

/* NULL after the last. */
static const char *target_policy(const Target *target, size_t index)
{
    if (target->policies != EVERY_POLICY && target->policies != all_but_pool)
        return target->policies[index];
    for (size_t i = 0; i < policy_count; i++) {
        bool is_meant = target->policies == EVERY_POLICY || strcmp(policies[i]->name, "pool") != 0;
        if (is_meant && index-- == 0)
            return policies[i]->name;
    }
    return NULL;
}

size_t targets_judge(const Benchmark *benchmark, Judgement judgements[JUDGEMENTS_MAX])
{
    size_t count = 0;
    for (const Target *target = targets; target < targets + COUNT_OF(targets); target++) {
        for (size_t s = 0; s < (target->is_for_each_setting ? benchmark->setting_count : 1); s++) {
            for (size_t p = 0; target_policy(target, p); p++) {
                if (count == JUDGEMENTS_MAX)
                    die("there are more than %d targets", JUDGEMENTS_MAX);
                judgements[count++] =
                    judge(benchmark, &benchmark->settings[s], target, target_policy(target, p));
            }
        }
    }
    return count;
}

const char *judgement_status(const Judgement *judgement)
{
    if (isnan(judgement->figure))
        return "not measured";
    return judgement->figure <= judgement->bound ? "met" : "missed";
}
