#include "preload/observe/stats/counters.h"

/* A thread's slack grows with its calls, so quiet threads add next to nothing to the error. */
#define SLACK_PER_CALL ((size_t)16)
#define SLACK_MAX (256 * KIB)

#define ADD(field, value) __atomic_fetch_add(&(field), value, __ATOMIC_RELAXED)

static struct {
    _Alignas(CACHE_LINE) int64_t live; /* the sum of every thread's `shared` */
    Counters absorbed;
    /* Apart from `live`: these are read far more often than they are written. */
    _Alignas(CACHE_LINE) int64_t peak_live, peak_arena;
} process;

static void raise_to(int64_t *peak, int64_t value)
{
    int64_t seen = LOAD(*peak);
    while (value > seen && !__atomic_compare_exchange_n(peak, &seen, value, true, __ATOMIC_RELAXED,
                                                        __ATOMIC_RELAXED))
        continue;
}

void counters_share(Counters *counters)
{
    int64_t live = counters->live, change = live - counters->shared;
    int64_t rise = counters->high - counters->shared;
    int64_t slack = (int64_t)size_min(
        SLACK_MAX, SLACK_PER_CALL * (counters->calls.allocations + counters->calls.frees));
    counters->floor = live - slack;
    counters->ceiling = live + slack;
    STORE(counters->high, live);
    STORE(counters->shared, live);
    /* Release, for the acquire in counters_add_to: a reader must not count the change twice. */
    raise_to(&process.peak_live,
             __atomic_fetch_add(&process.live, change, __ATOMIC_RELEASE) + rise);
}

void counters_absorb(Counters *counters)
{
    counters_share(counters);
    ADD(process.absorbed.live, counters->live);
    ADD(process.absorbed.calls.allocations, counters->calls.allocations);
    ADD(process.absorbed.calls.reallocations, counters->calls.reallocations);
    ADD(process.absorbed.calls.frees, counters->calls.frees);
    ADD(process.absorbed.calls.failures, counters->calls.failures);
}

void counters_note_arena(size_t bytes)
{
    raise_to(&process.peak_arena, (int64_t)bytes);
}

Totals counters_totals(void)
{
    Totals totals = {.peak_live = LOAD(process.peak_live),
                     .peak_arena = (size_t)LOAD(process.peak_arena)};
    counters_add_to(&totals, &process.absorbed);
    return totals;
}

void counters_add_to(Totals *totals, const Counters *counters)
{
    totals->calls.allocations += LOAD(counters->calls.allocations);
    totals->calls.reallocations += LOAD(counters->calls.reallocations);
    totals->calls.frees += LOAD(counters->calls.frees);
    totals->calls.failures += LOAD(counters->calls.failures);
    totals->live += LOAD(counters->live);
    /* Pairs with the release in counters_share. */
    int64_t shared_live = ACQUIRE(process.live);
    int64_t rise = LOAD(counters->high) - LOAD(counters->shared);
    /* A greater rise means that the thread is in the middle of counters_share. */
    if (rise <= (int64_t)SLACK_MAX)
        raise_to(&totals->peak_live, shared_live + rise);
}
