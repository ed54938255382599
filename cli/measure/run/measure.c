#include "cli/measure/run/measure.h"

#include "cli/measure/clock.h"
#include "cli/report/errors.h"

#include <stdlib.h>

void measure_init(char **argv)
{
    run_init(argv);
}

RunResult measure_run(const Command *command, const Contender *contender)
{
    Run run;
    run_start(&run, command, contender);
    double begin = clock_seconds(CLOCK_MONOTONIC);
    for (double pause = run.next_check; !run_await(&run, pause);)
        pause = run_look(&run, clock_seconds(CLOCK_MONOTONIC) - begin);
    return run_finish(&run);
}

/* In a fixed order, each would always find the caches as the same other one left them. */
static void shuffle(size_t *order, size_t count)
{
    static unsigned short state[3];
    for (; count > 1; count--) {
        size_t other = (size_t)nrand48(state) % count, last = order[count - 1];
        order[count - 1] = order[other];
        order[other] = last;
    }
}

void measure_in_turns(Run *runs, size_t count)
{
    size_t *order = must_calloc(count + 1, sizeof *order);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    while (count > 0) {
        shuffle(order, count);
        size_t left = 0;
        for (size_t i = 0; i < count; i++) {
            Run *run = &runs[order[i]];
            if (run_take_turn(run))
                continue;
            run_look(run, run->report.seconds);
            order[left++] = order[i];
        }
        count = left;
    }
    free(order);
}
