#include "src/crowd.h"

#include "src/os.h"

/* Threads that also do work of their own collide more rarely than this, and are left alone. */
enum { CROWDED_COLLISIONS = 4, CROWDED_NS = 40000 };

/* A turn is long beside the cost of refilling a cache. The cap bounds the delay of one call. */
enum { TURN_NS = 1000000, TURNS_MAX = 16 };

/* A look is about the shortest sleep there is. A lock used less often than this has room. */
enum { LOOK_NS = 50000, BUSY_NS_PER_USE = 200 };

/* The thread whose turn it is may block or finish, and the others must not sleep on. */
static void scout(const Crowd *crowd, uint64_t now, uint64_t end)
{
    static const int never_changes;
    for (bool busy = true; busy && now < end;) {
        unsigned uses = LOAD(crowd->uses);
        uint64_t began = now;
        os_wait(&never_changes, 0, LOOK_NS);
        now = os_nanoseconds();
        busy = (uint64_t)(LOAD(crowd->uses) - uses) * BUSY_NS_PER_USE > now - began;
    }
}

void crowd_sit_out(Crowd *crowd, uint64_t end)
{
    __atomic_add_fetch(&crowd->sidelined, 1, __ATOMIC_ACQUIRE);
    for (uint64_t now = os_nanoseconds(); now < end; now = os_nanoseconds()) {
        if (!__atomic_exchange_n(&crowd->has_scout, 1, __ATOMIC_RELAXED)) {
            scout(crowd, now, end);
            STORE(crowd->has_scout, 0);
            break;
        }
        os_wait(&crowd->has_scout, 1, (long)(end - now));
    }
    /* Ordered so that a newcomer is either counted and woken here, or sees the post empty. */
    if (__atomic_sub_fetch(&crowd->sidelined, 1, __ATOMIC_ACQ_REL) && !LOAD(crowd->has_scout))
        os_wake_one(&crowd->has_scout);
}

void crowd_collide(Crowd *crowd)
{
    static THREAD_LOCAL unsigned collisions, counted_from;
    if (++collisions % CROWDED_COLLISIONS)
        return;
    uint64_t now = os_nanoseconds();
    unsigned before = counted_from;
    counted_from = (unsigned)now;
    if (counted_from - before <= CROWDED_NS)
        crowd_sit_out(crowd, now + size_min(LOAD(crowd->sidelined) + 1, TURNS_MAX) * TURN_NS);
}
