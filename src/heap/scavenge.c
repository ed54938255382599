#include "src/heap/scavenge.h"

#include "src/os/os.h"
#include "src/tuning.h"

/* Takes the record's lock if there is anything to do. Its thread is awake if the lock is taken. */
static bool enter(Thread *thread)
{
    return thread != local.thread && (LOAD(thread->capacity) || LOAD(thread->cache_state)) &&
           lock_try(&thread->lock);
}

static bool revoke_cache(Thread *thread, uint64_t now_ms)
{
    if (!thread->threads->kind->revoke || thread->cache_state == CACHE_EMPTIED)
        return false;
    if (thread->cache_state == CACHE_OPEN) {
        thread->threads->kind->revoke(thread);
        STORE(thread->cache_state, CACHE_REVOKED);
        thread->revoked_ms = now_ms;
        thread->revocation = ++thread->threads->revocations;
    }
    return true;
}

static void empty_revoked(Thread *thread)
{
    thread->threads->kind->take_revoked(thread);
    STORE(thread->cache_state, CACHE_EMPTIED);
}

/* True if it emptied a cache. */
static bool visit(Thread *thread, uint64_t now_ms)
{
    if (LOAD(thread->seen_ms) + INTERVAL_MS > now_ms || !enter(thread))
        return false;
    bool is_idle = ACQUIRE(thread->idle); /* pairs with the release in push_idle */
    bool is_ripe =
        thread->cache_state == CACHE_REVOKED && thread->revoked_ms + INTERVAL_MS <= now_ms;
    if (is_idle)
        thread_empty(thread);
    else if (is_ripe)
        empty_revoked(thread);
    else
        revoke_cache(thread, now_ms);
    lock_drop(&thread->lock);
    return is_idle || is_ripe;
}

unsigned scavenge_some(Threads *threads, unsigned most, uint64_t now_ms)
{
    if (!lock_try(&threads->lock))
        return 0;
    unsigned visited = 0;
    for (bool emptied = false; !emptied && visited < most; visited++)
        emptied = visit(threads_next_in_turn(threads), now_ms);
    lock_drop(&threads->lock);
    return visited;
}

/* True if any cache is now revoked and waits to be emptied. */
static bool revoke_all(Threads *threads, uint64_t now_ms)
{
    bool any = false;
    for (Thread *thread = threads->all; thread; thread = thread->next) {
        threads_reap(thread);
        if (!enter(thread))
            continue;
        if (ACQUIRE(thread->idle)) /* pairs with the release in push_idle */
            thread_empty(thread);
        else
            any |= revoke_cache(thread, now_ms);
        lock_drop(&thread->lock);
    }
    return any;
}

void scavenge_all(Threads *threads)
{
    uint64_t now_ms = os_milliseconds();
    if (!threads->kind || !lock_take(&threads->lock))
        return;
    bool any = revoke_all(threads, now_ms);
    /* A cache that is revoked again during the wait gets a later number. */
    uint64_t last = threads->revocations;
    lock_drop(&threads->lock);
    if (!any)
        return;
    os_sleep(REVOKE_GRACE_NS);
    if (!lock_take(&threads->lock))
        return;
    for (Thread *thread = threads->all; thread; thread = thread->next) {
        threads_reap(thread);
        if (!enter(thread))
            continue;
        if (thread->cache_state == CACHE_REVOKED && thread->revocation <= last)
            empty_revoked(thread);
        lock_drop(&thread->lock);
    }
    lock_drop(&threads->lock);
}
