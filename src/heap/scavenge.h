/*
 * Empties the caches of threads that have ended or fallen asleep, so that the budget for caches
 * goes to the threads that are running.
 *
 * A thread takes from its cache with no atomic: it first records that it has taken a block, and
 * then checks that the cache is not revoked. The scavenger first revokes the cache, and then reads
 * what is left in it. One of the two sees the other's store, provided that a store does not stay
 * in its processor for longer than the scavenger waits in between. It waits for
 * REVOKE_GRACE_NS from after its own store, where a store takes well under a microsecond.
 * membarrier would spare the wait, but a seccomp filter that was written for glibc may forbid it.
 */
#ifndef FITALLOC_HEAP_SCAVENGE_H
#define FITALLOC_HEAP_SCAVENGE_H

#include "src/heap/threads.h"

/* Visits the next records in turn, at most `most`, and returns how many. It empties at most one. */
unsigned scavenge_some(Threads *threads, unsigned most, uint64_t now_ms);
/* Whether scavenge_all would find a cache to empty. It takes no lock. */
bool scavenge_is_worth_it(const Threads *threads, size_t spared);
/* Empties the other threads' caches now, but for those of `spared` bytes or less that are in use.
 */
void scavenge_all(Threads *threads, size_t spared);

#endif
