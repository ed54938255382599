#include "bench/workloads/steady.h"

#include "bench/workloads/turn.h"
#include "bench/workloads/workload.h"

#include <signal.h>
#include <stdbool.h>

enum { MS = 1000 * 1000, SLICE_NS = 5 * MS };

typedef struct {
    uint64_t units, nanoseconds;
} Tally;

static void slice_run(Tally *tally, Stint *stint, void *state)
{
    if (getenv(TURN_STOPS_VARIABLE))
        raise(SIGSTOP);
    uint64_t start = clock_ns(), taken;
    do {
        tally->units += stint(state);
        taken = clock_ns() - start;
    } while (taken < SLICE_NS);
    tally->nanoseconds += taken;
}

/* Slow units get more time, as a few of them say little: one page fault may outweigh the rest. */
static bool is_enough(Tally tally, uint64_t least_ms, uint64_t most_ms)
{
    enum { ENOUGH_UNITS = 1000 };
    return tally.nanoseconds >= (tally.units < ENOUGH_UNITS ? most_ms : least_ms) * MS;
}

double steady_ns(Stint *stint, void *state, size_t warm_units)
{
    Tally warm = {0}, measured = {0};
    while (warm.units < warm_units || !is_enough(warm, 10, 80))
        slice_run(&warm, stint, state);
    while (!is_enough(measured, 35, 120))
        slice_run(&measured, stint, state);
    return (double)measured.nanoseconds / (double)measured.units;
}
