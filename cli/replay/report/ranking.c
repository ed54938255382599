#include "cli/replay/report/ranking.h"

#include "cli/replay/report/wording.h"
#include "cli/report/errors.h"

#include <stdlib.h>

static bool is_better(const Footprint *one, const Footprint *other)
{
    return one->failed != other->failed ? one->failed < other->failed : one->peak < other->peak;
}

/* An allocator with a fault has no rank. The first outcome is a policy's, and so has one. */
static const Footprint *best_of(const Replay *replay)
{
    const Footprint *best = &replay->outcomes[0].exact;
    for (size_t i = 1; i < replay->count; i++)
        if (!replay->outcomes[i].fault.found && is_better(&replay->outcomes[i].exact, best))
            best = &replay->outcomes[i].exact;
    return best;
}

bool ranking_wins(const Replay *replay, size_t policy)
{
    const Footprint *best = best_of(replay);
    const Outcome *outcome = &replay->outcomes[policy];
    return best->peak && !outcome->fault.found && !is_better(best, &outcome->exact);
}

/* The best of those that are worse than `rank`, or NULL. */
static const Footprint *next_after(const Replay *replay, const Footprint *rank)
{
    const Footprint *next = NULL;
    for (size_t i = 0; i < replay->count; i++) {
        const Footprint *other = &replay->outcomes[i].exact;
        if (!replay->outcomes[i].fault.found && is_better(rank, other) &&
            (!next || is_better(other, next)))
            next = other;
    }
    return next;
}

/* "first, best and quick need": the policies that tie with `rank`, and a verb that agrees. */
static char *subject_and(const Replay *replay, const Footprint *rank, const char *verb)
{
    char *list = NULL;
    size_t listed = 0;
    for (size_t i = replay->count; i--;) {
        const Outcome *outcome = &replay->outcomes[i];
        if (outcome->fault.found || is_better(rank, &outcome->exact) ||
            is_better(&outcome->exact, rank))
            continue;
        char *rest = list;
        list = must_format("%s%s%s", outcome->policy,
                           listed == 0   ? ""
                           : listed == 1 ? " and "
                                         : ", ",
                           rest ? rest : "");
        listed++;
        free(rest);
    }
    char *phrase = must_format("%s %s%s", list ? list : "", verb, listed == 1 ? "s" : "");
    free(list);
    return phrase;
}

static Label shortfall(const Footprint *best, const Footprint *other)
{
    double ratio = (double)other->peak / (double)best->peak;
    if (other->failed > best->failed)
        return label_format("more requests");
    if (ratio < 1.001)
        return label_format("%s more", wording_bytes(other->peak - best->peak).text);
    return ratio < 2 ? label_format("%.1f%% more", 100 * (ratio - 1))
                     : label_format("%.1f times as much", ratio);
}

/* "first and worst need 66.2% more" */
static char *loser_clause(const Replay *replay, const Footprint *best, const Footprint *rank)
{
    char *subject = subject_and(replay, rank, rank->failed > best->failed ? "fail" : "need");
    char *clause = must_format("%s %s", subject, shortfall(best, rank).text);
    free(subject);
    return clause;
}

/* The runners-up, and the last if they are others. */
static char *losers_clauses(const Replay *replay, const Footprint *best, const Footprint *next)
{
    const Footprint *last = next;
    for (const Footprint *after; (after = next_after(replay, last));)
        last = after;
    char *nearest = loser_clause(replay, best, next);
    if (last == next)
        return nearest;
    char *furthest = loser_clause(replay, best, last);
    char *both = must_format("%s, and at the other end %s", nearest, furthest);
    free(nearest);
    free(furthest);
    return both;
}

/* "4,832 B (100.0% utilisation)" */
static char *figures_of(const Footprint *rank)
{
    Label failed = label_format(", but %s request%s failed", label_count(rank->failed).text,
                                rank->failed == 1 ? "" : "s");
    return must_format("%s (%s utilisation%s)", wording_bytes(rank->peak).text,
                       wording_percent(footprint_utilisation(rank)).text,
                       rank->failed ? failed.text : "");
}

static size_t ranked_count(const Replay *replay)
{
    size_t count = 0;
    for (size_t i = 0; i < replay->count; i++)
        count += !replay->outcomes[i].fault.found;
    return count;
}

static char *ranking_sentence(const Replay *replay)
{
    const Footprint *best = best_of(replay), *next = next_after(replay, best);
    if (!best->peak)
        return must_format("%s, so there is nothing to rank.",
                           best->failed ? "Every request failed" : "No block is allocated");
    char *winners = subject_and(replay, best, "need"), *figures = figures_of(best), *verdict;
    if (next) {
        char *losers = losers_clauses(replay, best, next);
        verdict = must_format("%s the smallest heap, %s; %s.", winners, figures, losers);
        free(losers);
    } else {
        verdict = must_format("%s %s %s.", winners,
                              ranked_count(replay) > 1 ? "the same heap," : "a heap of", figures);
    }
    free(winners);
    free(figures);
    return verdict;
}

char *ranking_verdict(const Replay *replay)
{
    char *verdict = ranking_sentence(replay);
    for (size_t i = 0; i < replay->count; i++) {
        const Outcome *outcome = &replay->outcomes[i];
        if (!outcome->fault.found)
            continue;
        char *before = verdict;
        verdict = must_format("%s %s has a fault, and no rank.", before, outcome->policy);
        free(before);
    }
    return verdict;
}

double ranking_mean(const Replay *replays, size_t count, size_t policy)
{
    double sum = 0, counted = 0;
    for (size_t i = 0; i < count; i++) {
        if (replays[i].outcomes[policy].fault.found)
            return NAN;
        double utilisation = footprint_utilisation(&replays[i].outcomes[policy].exact);
        if (!isnan(utilisation)) {
            sum += utilisation;
            counted++;
        }
    }
    return counted ? sum / counted : NAN;
}

size_t ranking_win_count(const Replay *replays, size_t count, size_t policy)
{
    size_t wins = 0;
    for (size_t i = 0; i < count; i++)
        wins += ranking_wins(&replays[i], policy);
    return wins;
}
