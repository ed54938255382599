#include "src/lock.h"

#include "src/os.h"

enum { PAUSES_MIN = 4, PAUSES_MAX = 512, NAP_MIN_NS = 20000, NAP_MAX_NS = 1000000 };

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

/* Unfair on purpose: a waiter looks ever more rarely, which leaves the holder undisturbed. */
void lock_wait(Lock *lock)
{
    if (lock_holds_all) {
        STORE(lock->depth, LOAD(lock->depth) + 1);
        return;
    }
    if (lock->takes_turns)
        crowd_collide(&lock->crowd);
    for (unsigned pauses = PAUSES_MIN; pauses <= PAUSES_MAX; pauses *= 2) {
        for (unsigned i = 0; i < pauses; i++)
            pause_briefly();
        if (!LOAD(lock->depth) && lock_try(lock))
            return;
    }
    for (long nap = NAP_MIN_NS; !lock_try(lock); nap = nap < NAP_MAX_NS ? 2 * nap : nap)
        os_wait(&lock->depth, 1, nap);
}
