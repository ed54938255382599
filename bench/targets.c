#include "bench/targets.h"

#include "cli/report/errors.h"
#include "cli/report/label.h"
#include "policies/policy.h"

#include <math.h>
#include <string.h>

typedef struct Target Target;

typedef struct {
    const Results *results;
    const Target *target;
    size_t contender;
} Question;

struct Target {
    const char *key, *text;
    const char *const *policies;
    double bound;
    double (*figure)(const Question *question, Judgement *judgement);
    const Group *group;   /* for a mean */
    const char *workload; /* for a single figure */
};

static size_t contender_named(const Results *results, const char *name)
{
    size_t i = 0;
    while (i < results->contender_count && strcmp(results->contenders[i].name, name) != 0)
        i++;
    return i;
}

static Means means_of(const Question *question)
{
    return results_means(question->results, question->target->group, question->contender);
}

static double median_of(const Question *question, const char *workload)
{
    return row_median(results_row(question->results, workload), question->contender, 0);
}

#define FIGURE(name)                                                                               \
    static double name(const Question *question, __attribute__((unused)) Judgement *judgement)

FIGURE(time_to_glibc)
{
    return means_of(question).time.median;
}

FIGURE(rss_to_glibc)
{
    return means_of(question).rss.median;
}

FIGURE(time_to_best_peer)
{
    return results_against_best_peer(question->results, question->target->group,
                                     question->contender);
}

FIGURE(time_to_jemalloc)
{
    Question peer = *question;
    peer.contender = contender_named(question->results, "jemalloc");
    if (peer.contender == question->results->contender_count)
        return NAN;
    return means_of(question).time.median / means_of(&peer).time.median;
}

FIGURE(worst_to_own_peer)
{
    Means means = means_of(question);
    judgement->workload = means.worst_workload;
    return means.worst_against_fastest;
}

FIGURE(row_to_own_peer)
{
    const Row *row = results_row(question->results, question->target->workload);
    return row_against_peers(question->results, row, question->contender);
}

FIGURE(first_figure)
{
    return median_of(question, question->target->workload);
}

FIGURE(hole_growth)
{
    return median_of(question, "holes-1m") / median_of(question, "holes-10k");
}

/* Each NAME-16 does the same total work as its NAME-1. */
FIGURE(worst_contention)
{
    double worst = NAN;
    for (size_t i = 0; i < workload_count; i++) {
        const char *name = workloads[i].name, *suffix = strrchr(name, '-');
        if (suffix == NULL || strcmp(suffix, "-16") != 0)
            continue;
        Label alone = label_format("%.*s-1", (int)(suffix - name), name);
        double ratio = median_of(question, name) / median_of(question, alone.text);
        if (isnan(ratio)) {
            judgement->is_partial = true;
        } else if (isnan(worst) || ratio > worst) {
            worst = ratio;
            judgement->workload = name;
        }
    }
    return worst;
}

#define POLICIES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define EVERY_POLICY NULL
#define PROGRAMS &group_programs, NULL
#define BOUND &group_bound, NULL
#define ON(workload) NULL, workload

static const Target targets[] = {
    {"bound-time-peer", "allocator-bound: time / fastest peer's", POLICIES("pool"), 0.90,
     time_to_best_peer, BOUND},
    {"bound-worst-peer", "allocator-bound: worst time / its own fastest peer's", POLICIES("pool"),
     1.15, worst_to_own_peer, BOUND},
    {"bound-rss", "allocator-bound: peak RSS / glibc's", POLICIES("pool"), 1.10, rss_to_glibc,
     BOUND},
    {"programs-time-peer", "real programs: time / fastest peer's", POLICIES("pool"), 0.97,
     time_to_best_peer, PROGRAMS},
    {"programs-time-jemalloc", "real programs: time / jemalloc's", POLICIES("pool"), 1,
     time_to_jemalloc, PROGRAMS},
    {"programs-time", "real programs: time / glibc's", POLICIES("quick"), 0.95, time_to_glibc,
     PROGRAMS},
    {"programs-time", "real programs: time / glibc's", POLICIES("first", "best"), 1, time_to_glibc,
     PROGRAMS},
    {"programs-time", "real programs: time / glibc's", POLICIES("worst", "boundary-tag"), 1.3,
     time_to_glibc, PROGRAMS},
    {"programs-time-limit", "real programs: time / glibc's, outer limit",
     POLICIES("quick", "first", "best"), 1.1, time_to_glibc, PROGRAMS},
    {"programs-time-limit", "real programs: time / glibc's, outer limit",
     POLICIES("worst", "boundary-tag"), 1.5, time_to_glibc, PROGRAMS},
    {"programs-rss", "real programs: peak RSS / glibc's", POLICIES("pool", "quick"), 1.03,
     rss_to_glibc, PROGRAMS},
    {"programs-rss", "real programs: peak RSS / glibc's", POLICIES("first", "best"), 1,
     rss_to_glibc, PROGRAMS},
    {"lock", "worst time on 16 threads / time on one",
     POLICIES("first", "best", "worst", "boundary-tag"), 3, worst_contention, ON(NULL)},
    {"startup", "start of /bin/true: time / fastest peer's", EVERY_POLICY, 1, row_to_own_peer,
     ON("startup")},
    {"holes", "instructions with 1,000,000 holes / with 10,000", EVERY_POLICY, 2, hole_growth,
     ON(NULL)},
    {"release-trim", "% of peak RSS kept after malloc_trim", EVERY_POLICY, 15, first_figure,
     ON("release-trim")},
    {"release-unasked", "% of peak RSS kept within 5 s, unasked", EVERY_POLICY, 15, first_figure,
     ON("release-unasked")},
    /* Flat, give or take two steps of the arena. */
    {"flat-handoff", "producer and consumer: MiB of late RSS growth", EVERY_POLICY, 4, first_figure,
     ON("flat-handoff")},
    {"flat-threads", "100,000 short threads: MiB of late RSS growth", EVERY_POLICY, 4, first_figure,
     ON("flat-threads")},
};

static size_t group_size(const Group *group)
{
    size_t size = 0;
    for (size_t i = 0; i < workload_count; i++)
        size += workloads[i].group == group;
    return size;
}

static Judgement judge(const Results *results, const Target *target, const char *policy)
{
    Judgement judgement = {.key = target->key,
                           .policy = policy,
                           .text = target->text,
                           .figure = NAN,
                           .bound = target->bound};
    Question question = {results, target, contender_named(results, policy)};
    if (question.contender == results->contender_count)
        return judgement;
    judgement.figure = target->figure(&question, &judgement);
    if (target->group)
        judgement.is_partial = means_of(&question).workloads < group_size(target->group);
    return judgement;
}

/* NULL after the last. */
static const char *target_policy(const Target *target, size_t index)
{
    if (target->policies != EVERY_POLICY)
        return target->policies[index];
    return index < policy_count ? policies[index]->name : NULL;
}

size_t targets_judge(const Results *results, Judgement judgements[JUDGEMENTS_MAX])
{
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        for (size_t p = 0; target_policy(&targets[i], p); p++) {
            if (count == JUDGEMENTS_MAX)
                die("there are more than %d targets", JUDGEMENTS_MAX);
            judgements[count++] = judge(results, &targets[i], target_policy(&targets[i], p));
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
