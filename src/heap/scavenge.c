#include "src/heap/scavenge.h"

#include "src/os/clock.h"
#include "src/tuning.h"

static bool is_asleep(const Thread *thread, uint64_t now_ms)
{
    return (int64_t)(now_ms - LOAD(thread->seen_ms)) >= INTERVAL_MS;
}

static bool is_worth_emptying(const Thread *thread, size_t spared, uint64_t now_ms)
{
    if (thread == local.thread)
        return false;
    if (LOAD(thread->idle))
        return LOAD(thread->capacity) || LOAD(thread->cache_state) != CACHE_OPEN;
    return thread->threads->kind->revoke &&
           LOAD(thread->capacity) > (is_asleep(thread, now_ms) ? 0 : spared);
}

/* Takes a cache one stage nearer to empty. Its thread is awake if its lock is taken. */
static void advance(Thread *thread, bool may_revoke)
{
    if (!lock_try(&thread->lock))
        return;
    const ThreadKind *kind = thread->threads->kind;
    if (ACQUIRE(thread->idle)) { /* pairs with the release in push_idle */
        thread_empty(thread);
    } else if (thread->cache_state == CACHE_OPEN && may_revoke && kind->revoke) {
        kind->revoke(thread);
        /* A full barrier, so that the grace begins only once every thread can see the stores. */
        __atomic_exchange_n(&thread->cache_state, CACHE_REVOKED, __ATOMIC_SEQ_CST);
        thread->revoked_ns = os_nanoseconds();
    } else if (thread->cache_state == CACHE_REVOKED &&
               os_nanoseconds() - thread->revoked_ns >= REVOKE_GRACE_NS) {
        kind->take_revoked(thread);
        STORE(thread->cache_state, CACHE_EMPTIED);
    }
    lock_drop(&thread->lock);
}

unsigned scavenge_some(Threads *threads, unsigned most, uint64_t now_ms)
{
    if (!lock_try(&threads->lock))
        return 0;
    unsigned visited = 0;
    for (bool emptied = false; !emptied && visited < most; visited++) {
        Thread *thread = threads_next_in_turn(threads);
        if (is_asleep(thread, now_ms) && is_worth_emptying(thread, 0, now_ms)) {
            advance(thread, true);
            emptied = !LOAD(thread->capacity);
        }
    }
    lock_drop(&threads->lock);
    return visited;
}

bool scavenge_is_worth_it(const Threads *threads, size_t spared)
{
    uint64_t now_ms = os_milliseconds();
    for (Thread *thread = threads_first(threads); threads->kind && thread; thread = thread->next)
        if (is_worth_emptying(thread, spared, now_ms))
            return true;
    return false;
}

/* True if any cache is left revoked, and waits to be emptied. */
static bool advance_all(Threads *threads, size_t spared, bool may_revoke)
{
    bool any = false;
    uint64_t now_ms = os_milliseconds();
    if (!lock_take(&threads->lock))
        return false;
    for (Thread *thread = threads->all; thread; thread = thread->next) {
        threads_reap(thread);
        if (is_worth_emptying(thread, spared, now_ms)) {
            advance(thread, may_revoke);
            any |= LOAD(thread->cache_state) == CACHE_REVOKED;
        }
    }
    lock_drop(&threads->lock);
    return any;
}

void scavenge_all(Threads *threads, size_t spared)
{
    if (threads->kind && advance_all(threads, spared, true)) {
        os_sleep(REVOKE_GRACE_NS);
        advance_all(threads, spared, false);
    }
}
