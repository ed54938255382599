#include "src/os/lock.h"

#include "src/os/os.h"
#include "src/tuning.h"

THREAD_LOCAL bool lock_refused, lock_is_freezer;

static Lock freezer_turn;
/* Counts the beginnings and the ends of freezes, so it is odd during one. */
static int freeze_count;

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

/* Most forks end soon. Returns false if this thread has already waited for this one. */
static bool wait_for_thaw(void)
{
    static THREAD_LOCAL int waited_for;
    int count = LOAD(freeze_count);
    if (count % 2 == 0)
        return true;
    if (waited_for == count)
        return false;
    waited_for = count;
    os_wait(&freeze_count, count, FORK_PATIENCE_NS);
    return true;
}

static bool change_state(Lock *lock, int from, int to)
{
    /* The acquire pairs with the release in lock_drop, lock_wake or lock_thaw. */
    return __atomic_compare_exchange_n(&lock->state, &from, to, false, __ATOMIC_ACQUIRE,
                                       __ATOMIC_RELAXED);
}

/* A waiter looks ever more rarely, so that the holder keeps the heap in its own cache. */
static bool spin(Lock *lock)
{
    for (unsigned pauses = 2; pauses <= LOCK_PAUSES_MAX && LOAD(lock->state) != LOCK_FROZEN;
         pauses *= 2) {
        for (unsigned i = 0; i < pauses; i++)
            pause_briefly();
        if (LOAD(lock->state) == LOCK_FREE && lock_try(lock))
            return true;
    }
    return false;
}

bool lock_wait(Lock *lock)
{
    if (spin(lock))
        return true;
    for (;;) {
        int state = LOAD(lock->state);
        if (state == LOCK_FROZEN) {
            if (lock_is_freezer)
                return true;
            if (!wait_for_thaw())
                return !(lock_refused = true);
        } else if (state == LOCK_FREE) {
            /* Others may still be asleep, so whoever gets the lock here must wake the next. */
            if (change_state(lock, state, LOCK_HAS_SLEEPERS))
                break;
        } else if (change_state(lock, state, LOCK_HAS_SLEEPERS)) {
            os_wait(&lock->state, LOCK_HAS_SLEEPERS, OS_FOREVER);
        }
    }
    STORE(lock->takes, lock->takes + 1);
    return true;
}

void lock_wake(Lock *lock)
{
    if (LOAD(lock->state) == LOCK_FROZEN)
        return;
    PUBLISH(lock->state, LOCK_FREE); /* pairs with the acquire of the next holder */
    os_wake(&lock->state, 1);
}

void lock_begin_freeze(void)
{
    lock_take(&freezer_turn);
    __atomic_add_fetch(&freeze_count, 1, __ATOMIC_SEQ_CST);
    lock_is_freezer = true;
}

void lock_end_freeze(bool in_child)
{
    lock_is_freezer = false;
    __atomic_add_fetch(&freeze_count, 1, __ATOMIC_SEQ_CST);
    if (in_child) {
        lock_thaw(&freezer_turn);
        return;
    }
    os_wake(&freeze_count, OS_EVERYONE);
    lock_drop(&freezer_turn);
}

void lock_freeze(Lock *lock)
{
    lock_take(lock);
    STORE(lock->state, LOCK_FROZEN);
    os_wake(&lock->state, OS_EVERYONE);
}

void lock_thaw(Lock *lock)
{
    PUBLISH(lock->state, LOCK_FREE); /* pairs with the acquire of the next holder */
}

bool lock_any_frozen(void)
{
    return __atomic_load_n(&freeze_count, __ATOMIC_SEQ_CST) % 2;
}
