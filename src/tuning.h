/*
 * The engine's tuning constants. Each has its unit, its reason, and in brackets the workloads of
 * the benchmark or the test files that show it. The pool's are in policies/pool/tuning.h.
 */
#ifndef FITALLOC_TUNING_H
#define FITALLOC_TUNING_H

#include "src/base.h"

/* Heaps */

/* Bytes that a small arena grows by. It is about glibc's first step. [limits.c] */
#define GROWTH_STEP (256 * KIB)
/* Heaps for each core, so that running threads rarely share one. [private-16] */
#define HEAPS_PER_CORE 4
/* Cores that are assumed until there are more threads than their heaps, as in glibc. [limits.c] */
#define CORES_UNASKED 2
/* Times between two ticks that a thread finds the first heap taken before it leaves. [private-2] */
#define COLLISIONS_TO_MOVE 4

/* Mappings */

/* Bytes from which a request is mapped. Freeing one raises that, up to the second. [buffers] */
#define MAPPING_THRESHOLD_MIN (260 * KIB)
#define MAPPING_THRESHOLD_MAX (32 * MIB)
/* Live mappings. This leaves the program most of the usual vm.max_map_count. [limits.c] */
#define MAPPINGS_MAX 4096

/* Idle memory: src/heap/reclaim.c makes the budget of the first three. */

/* Bytes that a heap may always keep, even at its peak. [startup, drift] */
#define KEEP_MIN (256 * KIB)
/* Bytes for all heaps below their peaks, so that small swings cost no faults. [stack-cache] */
#define KEEP_BASE (4 * MIB)
/* A share of the bytes in use, so that short runs of pages can join before they go. [queue-ram] */
#define KEEP_USED_SHARE 3
/* Bytes that are not worth a trim or the clock's attention. [trim-each] */
#define IDLE_NEGLIGIBLE (64 * KIB)
/* The most bytes and system calls in one step of purging: about 0.2 ms. [purge-stall] */
#define PURGE_STEP (2 * MIB)
#define PURGE_STEP_CALLS 16

/* The clock */

/* Milliseconds for which idle memory must lie unused before it goes back. [trickle] */
#define INTERVAL_MS 500
/* Allocations between two looks at the clock. A busy thread looks rarely. [pairs] */
#define TICK_PERIOD_MAX 512
/* The same while much memory waits for the clock: 1.6 s at ten calls a second. [decay.c] */
#define TICK_PERIOD_HOLDING 16
/* A thread that took this many milliseconds over a period looks at every call. [trickle] */
#define TICK_SLOW_MS 20
/* Milliseconds between a thread's calls for which it takes one more step of purging. [decay.c] */
#define AWAY_MS_PER_STEP 4

/* Threads' caches */

/* Bytes that a thread may cache without drawing on the process's budget. [idle-threads] */
#define CACHE_BASE (8 * KIB)
/* That budget: bytes for each core, plus a share of the footprint. [busy-threads, mixed] */
#define CACHE_PER_CORE (1 * MIB)
#define CACHE_FOOTPRINT_SHARE 4
/* The most bytes for one thread. [mixed] */
#define CACHE_THREAD_MAX (8 * MIB)
/* Calls that a new thread makes before a record is created for it. [many-threads] */
#define CALLS_BEFORE_RECORD 8
/* Records that the scavenger visits in an interval, and in one call. [idle-threads] */
#define SCAVENGE_VISITS 256
#define SCAVENGE_VISITS_PER_TICK 16
/* Nanoseconds between revoking a cache and emptying it; see scavenge.h. [test_threads.c] */
#define REVOKE_GRACE_NS 500000

/* Huge pages */

/* Bytes in use from which a heap may get huge pages; a smaller one would not fill them. [git] */
#define HUGE_FROM (4 * MIB)
/* Advised memory may exceed what is sure to be touched by this share. [sparse-8k] */
#define HUGE_WASTE_SHARE 4
/* The most credit, in huge pages. The first heap starts with as much. [clang, z3] */
#define HUGE_CREDIT_PAGES 2
/* Large blocks are trusted on reuse in a footprint of these bytes plus so many of them. [buffers]
 */
#define HUGE_TRUSTED_BYTES (64 * MIB)
#define HUGE_TRUSTED_BLOCKS 16
/* Bytes at the start of a block that are then trusted, unless it is very large. [mixed, large-1] */
#define HUGE_TRUSTED_START (32 * KIB)

/* Locks */

/* A waiter spins for 2, 4, ... up to this many pauses before it sleeps. [handoff-2] */
#define LOCK_PAUSES_MAX 1024
/* Nanoseconds that a thread waits for a fork, or sleeps on a lock before it looks. [fork.c] */
#define LOCK_SLEEP_NS 5000000

/* Calls */

/* Bytes from which a block that realloc moves gets room to grow, and keeps it. [realloc] */
#define ROOMY_FROM (256 * KIB)

/* The quick policy */

/* Bytes on one list at first, and at most. A thread that only frees holds no more. [handoff-2] */
#define QUICK_LIST_FIRST (1 * KIB)
#define QUICK_LIST_MAX (256 * KIB)
/* Blocks merged for one taking of the lock, and kept on a list over a flush. [release-unasked] */
#define QUICK_BATCH 64

#endif
