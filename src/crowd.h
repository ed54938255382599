/*
 * Threads that collide on a lock all the time spend their time pulling what it guards between
 * their caches, and are several times slower together than one alone. So they take turns.
 */
#ifndef FITALLOC_CROWD_H
#define FITALLOC_CROWD_H

#include "src/base.h"

/* All of it is advice on when to sleep: a stale value costs time, and nothing else. */
typedef struct {
    unsigned uses;      /* of the lock, once the program has threads; it wraps */
    unsigned sidelined; /* threads that are sitting out */
    int has_scout;      /* one of them is looking for the lock to fall quiet; the rest wait here */
} Crowd;

/* For the holder of the lock. */
INLINE void crowd_count_use(Crowd *crowd)
{
    STORE(crowd->uses, LOAD(crowd->uses) + 1);
}

/* For a thread that found the lock taken. It sits out if that keeps happening. */
void crowd_collide(Crowd *crowd);
/* Sleeps until the lock falls quiet, or until os_nanoseconds reaches `end`. */
void crowd_sit_out(Crowd *crowd, uint64_t end);

#endif
