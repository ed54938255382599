#include "src/os/lock.h"

#include "src/os/os.h"
#include "src/tuning.h"

THREAD_LOCAL Locker locker;

static Lock freezer_turn;
/* Counts the beginnings and the ends of freezes, so it is odd during one. */
static int freeze_count;
static bool is_any_abandoned;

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
    os_wait(&freeze_count, count, LOCK_SLEEP_NS);
    return true;
}

/* A futex is 32 bits, so sleepers wait on the half of the state that has the flags. */
static const int *futex_of(const Lock *lock)
{
    return (const int *)&lock->state + (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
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
    if (lock_is_mine(lock) || locker.takes_from == LOCK_SHUT_OUT)
        return !(locker.was_refused = true);
    if (spin(lock))
        return true;
    for (;;) {
        uintptr_t state = LOAD(lock->state), marked = state | LOCK_HAS_SLEEPERS;
        if (state == LOCK_FROZEN) {
            if (locker.is_freezer)
                return true;
            if (!wait_for_thaw())
                return !(locker.was_refused = true);
        } else if (state == LOCK_FREE) {
            /* Others may still be asleep, so whoever gets the lock here must wake the next. */
            if (lock_acquire(lock, LOCK_HAS_SLEEPERS))
                return true;
        } else if (__atomic_compare_exchange_n(&lock->state, &state, marked, false,
                                               __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
            /* Not for ever: a handler that forks may come between the holder's drop and wake. */
            os_wait(futex_of(lock), (int)marked, LOCK_SLEEP_NS);
        }
    }
}

void lock_wake(Lock *lock)
{
    if (LOAD(lock->state) == LOCK_FROZEN)
        return;
    PUBLISH(lock->state, LOCK_FREE); /* pairs with the acquire of the next holder */
    os_wake(futex_of(lock), 1);
}

void lock_begin_freeze(void)
{
    lock_take(&freezer_turn);
    __atomic_add_fetch(&freeze_count, 1, __ATOMIC_SEQ_CST);
    locker.is_freezer = true;
}

void lock_end_freeze(bool in_child)
{
    locker.is_freezer = false;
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
    os_wake(futex_of(lock), OS_EVERYONE);
}

void lock_thaw(Lock *lock)
{
    PUBLISH(lock->state, LOCK_FREE); /* pairs with the acquire of the next holder */
}

bool lock_any_frozen(void)
{
    return __atomic_load_n(&freeze_count, __ATOMIC_SEQ_CST) % 2;
}

void lock_abandon(Lock *lock)
{
    if (lock->state != LOCK_FREE && !lock_is_mine(lock))
        lock->state = LOCK_FROZEN;
    /* A thread that is gone may also have been in the middle of a fork of its own. */
    if (lock->state == LOCK_FROZEN || freezer_turn.state != LOCK_FREE) {
        freeze_count |= 1;
        is_any_abandoned = true;
    }
}

bool lock_any_abandoned(void)
{
    return is_any_abandoned;
}
