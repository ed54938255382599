/* Names the fastest and the smallest, where the measurements allow it. */
#include "cli/compare/comparison.h"

#include <math.h>
#include <string.h>

enum { LABEL_WIDTH = 17, LINE_WIDTH = 78 };

/* Runs can agree closely by chance, and a smaller difference decides nothing anyway. */
static const double least_real_ratio = 1.01;

static bool clearly_beats(const Series *winner, const Series *loser, size_t figure)
{
    Summary low = winner->likely[figure], high = loser->likely[figure];
    return winner->runs >= LEAST_RUNS_FOR_VERDICT && low.most < high.least &&
           low.median * least_real_ratio < high.median;
}

Verdict comparison_verdict(const Comparison *comparison, size_t figure, bool policies_only)
{
    const Series *ranked[CONTENDERS_MAX] = {0};
    size_t count = 0;
    for (size_t i = 0; i < comparison->count; i++) {
        const Series *series = &comparison->series[i];
        if (series->failure.status != RUN_OK ||
            (policies_only && series->contender->kind != CONTENDER_POLICY))
            continue;
        size_t place = count++;
        double median = series->likely[figure].median;
        for (; place > 0 && ranked[place - 1]->likely[figure].median > median; place--)
            ranked[place] = ranked[place - 1];
        ranked[place] = series;
    }

    Verdict verdict = {.leader = ranked[0]};
    for (size_t i = 1; i < count; i++) {
        if (clearly_beats(ranked[0], ranked[i], figure))
            verdict.beaten_count++;
        else
            verdict.tied[verdict.tied_count++] = ranked[i];
    }
    return verdict;
}

static void write_against_glibc(FILE *out, const Series *glibc, const Series *leader, size_t figure)
{
    bool is_less = clearly_beats(leader, glibc, figure);
    if (glibc->failure.status != RUN_OK || !(is_less || clearly_beats(glibc, leader, figure)))
        return;
    double ratio = leader->likely[figure].median / glibc->likely[figure].median;
    fprintf(out, ", with %.0f%% %s %s than glibc", fabs(ratio - 1) * 100, is_less ? "less" : "more",
            figure == FIGURE_TIME ? "time" : "memory");
}

static void write_ties(FILE *out, const Verdict *verdict)
{
    int column = fprintf(out, "%*sbut within the noise of", LABEL_WIDTH, "");
    for (size_t i = 0; i < verdict->tied_count; i++) {
        const char *name = verdict->tied[i]->contender->name;
        if (column + (int)strlen(name) + 2 > LINE_WIDTH)
            column = fprintf(out, "\n%*s", LABEL_WIDTH - 1, "") - 1;
        column += fprintf(out, " %s%c", name, i + 1 < verdict->tied_count ? ',' : '\n');
    }
}

static void write_verdict(FILE *out, const char *label, const Comparison *comparison,
                          const Verdict *verdict, size_t figure)
{
    fprintf(out, "%-*s", LABEL_WIDTH, label);
    if (verdict->beaten_count == 0 && verdict->tied_count > 0) {
        fputs("none, the differences are within the noise\n", out);
        return;
    }
    fputs(verdict->leader->contender->name, out);
    write_against_glibc(out, &comparison->series[0], verdict->leader, figure);
    fputc('\n', out);
    if (verdict->tied_count > 0)
        write_ties(out, verdict);
}

static void write_figure(FILE *out, const Comparison *comparison, size_t figure, const char *label,
                         const char *policy_label)
{
    Verdict all = comparison_verdict(comparison, figure, false);
    Verdict policies = comparison_verdict(comparison, figure, true);
    if (all.beaten_count + all.tied_count == 0)
        fprintf(out, "%-*snone, too few ran to the end\n", LABEL_WIDTH, label);
    else
        write_verdict(out, label, comparison, &all, figure);
    if (policy_label && policies.leader && policies.leader != all.leader && all.beaten_count > 0)
        write_verdict(out, policy_label, comparison, &policies, figure);
}

void comparison_write_verdicts(FILE *out, const Comparison *comparison)
{
    Verdict fastest = comparison_verdict(comparison, FIGURE_TIME, false);
    if (!fastest.leader) {
        fputs("The command did not succeed under any allocator.\n", out);
    } else if (comparison->count == 1) {
        fputs("Only glibc was asked for, so there is nothing to rank.\n", out);
    } else if (comparison->runs < LEAST_RUNS_FOR_VERDICT) {
        fprintf(out, "It takes --runs %d or more to tell a difference from noise.\n",
                LEAST_RUNS_FOR_VERDICT);
    } else {
        write_figure(out, comparison, FIGURE_TIME, "Fastest:", "Fastest policy:");
        write_figure(out, comparison, FIGURE_RSS, "Smallest:", "Smallest policy:");
        if (comparison->client)
            write_figure(out, comparison, FIGURE_MEAN_RSS, "Smallest mean:", NULL);
        else if (fastest.tied_count > 0 && !comparison->is_together)
            fputs("--together has far less noise, if copies of the command can run at once.\n",
                  out);
    }
}
