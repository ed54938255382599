#include "src/os/lock.h"

#include "src/os/os.h"

enum { PAUSES_MIN = 4, PAUSES_MAX = 512, NAP_MIN_NS = 20000, NAP_MAX_NS = 1000000 };

enum { CROWDED_COLLISIONS = 16, CROWDED_NS = 150000, TURN_NS = 1000000, TURNS_MAX = 16 };

THREAD_LOCAL bool lock_holds_all;

static void pause_briefly(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#else
    __asm__ volatile("");
#endif
}

/*
 * Threads that collide all the time spend their time pulling the heap between their caches,
 * and are several times slower together than one alone. So the one that notices sits out a turn.
 */
static void sit_out_if_crowded(Lock *lock)
{
    static THREAD_LOCAL unsigned collisions, counted_from;
    if (++collisions % CROWDED_COLLISIONS)
        return;
    unsigned before = counted_from;
    counted_from = (unsigned)os_nanoseconds();
    if (counted_from - before > CROWDED_NS)
        return;
    unsigned turns = __atomic_add_fetch(&lock->sidelined, 1, __ATOMIC_RELAXED);
    static const int never_changes;
    os_wait(&never_changes, 0, (long)size_min(turns, TURNS_MAX) * TURN_NS);
    __atomic_sub_fetch(&lock->sidelined, 1, __ATOMIC_RELAXED);
}

/* Unfair on purpose: a waiter looks ever more rarely, which leaves the holder undisturbed. */
void lock_wait(Lock *lock)
{
    if (lock_holds_all) {
        STORE(lock->depth, LOAD(lock->depth) + 1);
        return;
    }
    if (lock->takes_turns)
        sit_out_if_crowded(lock);
    for (unsigned pauses = PAUSES_MIN; pauses <= PAUSES_MAX; pauses *= 2) {
        for (unsigned i = 0; i < pauses; i++)
            pause_briefly();
        if (!LOAD(lock->depth) && lock_try(lock))
            return;
    }
    for (long nap = NAP_MIN_NS; !lock_try(lock); nap = nap < NAP_MAX_NS ? 2 * nap : nap)
        os_wait(&lock->depth, 1, nap);
}
