#include "src/heap/ticker.h"

#include "src/heap/heap_set.h"
#include "src/heap/reclaim.h"
#include "src/heap/scavenge.h"
#include "src/os/clock.h"

/* Of the threads that get here when an interval is over, the first ends it. */
static NOINLINE void end_interval(HeapSet *set, uint64_t last_ms, uint64_t now_ms)
{
    if (!__atomic_compare_exchange_n(&set->aged_ms, &last_ms, now_ms, false, __ATOMIC_RELAXED,
                                     __ATOMIC_RELAXED) ||
        !last_ms)
        return;
    FOR_EACH_HEAP (heap, set)
        if (reclaim_age(heap, now_ms - last_ms >= 2 * INTERVAL_MS))
            __atomic_or_fetch(&set->due, bit_at(heap->number), __ATOMIC_RELAXED);
    size_t records = set->threads.kind ? LOAD(set->threads.count) : 0;
    STORE(set->visits_due, (unsigned)size_min(records, SCAVENGE_VISITS));
}

static NOINLINE void do_some(HeapSet *set, uint64_t now_ms, int steps)
{
    unsigned visits = LOAD(set->visits_due);
    if (visits) {
        unsigned most = (unsigned)size_min(visits, SCAVENGE_VISITS_PER_TICK);
        STORE(set->visits_due, visits - scavenge_some(&set->threads, most, now_ms));
    }
    while (steps--) {
        uint64_t due = LOAD(set->due) & heap_set_numbers(set);
        if (due && !reclaim_due(set->heaps[bit_lowest(due)]))
            __atomic_and_fetch(&set->due, ~(due & -due), __ATOMIC_RELAXED);
    }
}

static bool work(HeapSet *set, uint64_t now_ms, int steps)
{
    uint64_t last_ms = LOAD(set->aged_ms);
    /* Either way, as a process that is restored on another machine may find an earlier time. */
    if (UNLIKELY((int64_t)(now_ms - last_ms) >= INTERVAL_MS ||
                 (int64_t)(last_ms - now_ms) >= INTERVAL_MS))
        end_interval(set, last_ms, now_ms);
    if (LIKELY(!LOAD(set->due) && !LOAD(set->visits_due)))
        return false;
    do_some(set, now_ms, steps);
    return true;
}

bool ticker_work(HeapSet *set, uint64_t now_ms)
{
    return work(set, now_ms, 1);
}

void ticker_tick(HeapSet *set)
{
    static THREAD_LOCAL int period;
    static THREAD_LOCAL uint64_t seen_ms, flushed_ms;
    uint64_t now_ms = os_milliseconds();
    /* A program that turns slow must not sit for long on what it earned, or on what is due. */
    bool holds_pages = LOAD(set->earned) >= KEEP_BASE || LOAD(set->due);
    int most = holds_pages ? TICK_PERIOD_HOLDING : TICK_PERIOD_MAX;
    bool is_slow = now_ms - seen_ms >= TICK_SLOW_MS;
    /* A step takes a small part of a millisecond, so a thread with few calls has time for more. */
    size_t ms_per_call = size_min((now_ms - seen_ms) / size_max(period, 1), INTERVAL_MS / 4);
    period = is_slow ? 1 : 2 * period < most ? 2 * period + 1 : most;
    local_tick_after(period - 1, set->options.watched);
    if (now_ms == seen_ms && !LOAD(set->due))
        return;
    seen_ms = now_ms;
    local.collisions = 0;
    if (local.thread)
        STORE(local.thread->seen_ms, now_ms);
    if (now_ms - flushed_ms >= 2 * INTERVAL_MS) {
        if (flushed_ms)
            thread_flush_own(FLUSH_SURPLUS);
        flushed_ms = now_ms;
    }
    work(set, now_ms, 1 + (int)(ms_per_call / AWAY_MS_PER_STEP));
}
