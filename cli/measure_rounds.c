/* Repeats runs, interleaved, and sums them up. */
#include "cli/measure.h"

#include "cli/errors.h"

#include <stdlib.h>
#include <string.h>

static Run checked_run(const Command *command, const Rounds *rounds, const Contender *contender)
{
    Run run = measure_run(command, contender);
    if (run.status == RUN_OK && rounds->check && !rounds->check(rounds->context, contender, &run)) {
        run.status = RUN_WRONG_OUTPUT;
        strcpy(run.problem, "gave the wrong output");
    }
    free(run.output);
    run.output = NULL;
    return run;
}

void measure_rounds(const Command *command, const Rounds *rounds, Series *series)
{
    size_t count = rounds->contender_count, total = count * rounds->runs;
    double *seconds = must_calloc(3 * total, sizeof *seconds);
    double *cpu_seconds = seconds + total, *peak_rss = cpu_seconds + total;
    for (size_t i = 0; i < count; i++)
        series[i] = (Series){.contender = &rounds->contenders[i]};

    for (size_t step = 0; step < total; step++) {
        size_t round = step / count, i = (step + round) % count;
        if (series[i].failure.status != RUN_OK)
            continue;
        if (rounds->before)
            rounds->before(rounds->context, series[i].contender, round,
                           (double)step / (double)total);
        Run run = checked_run(command, rounds, series[i].contender);
        if (run.status != RUN_OK) {
            series[i].failure = run;
            continue;
        }
        size_t slot = i * rounds->runs + series[i].runs++;
        seconds[slot] = run.seconds;
        cpu_seconds[slot] = run.cpu_seconds;
        peak_rss[slot] = run.peak_rss_bytes;
    }

    for (size_t i = 0; i < count; i++) {
        size_t first = i * rounds->runs;
        size_t usable = series[i].failure.status == RUN_OK ? series[i].runs : 0;
        series[i].seconds = summary_of(seconds + first, usable);
        series[i].cpu_seconds = summary_of(cpu_seconds + first, usable);
        series[i].peak_rss_bytes = summary_of(peak_rss + first, usable);
        series[i].likely_seconds = summary_of_median(seconds + first, usable);
        series[i].likely_peak_rss_bytes = summary_of_median(peak_rss + first, usable);
    }
    free(seconds);
}
