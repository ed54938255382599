/*
 * The engine's tuning constants. Each has its unit, its reason, and in brackets the workload of
 * the benchmark or the test that shows it. The pool's are in policies/pool/tuning.h.
 */
#ifndef FITALLOC_TUNING_H
#define FITALLOC_TUNING_H

#include "src/base.h"

/* Growth */

/* Bytes that a small arena grows by. It is about glibc's first step. [tests: limits] */
#define GROWTH_STEP (256 * KIB)
/* Bytes of addresses that each region has to grow in, as a power of two. [tests: memory] */
#define REGION_SPACING_SHIFT 34
/* Heaps for each core, so that running threads rarely share one. [private-16] */
#define HEAPS_PER_CORE 4
/* Heaps that a process may have before it asks how many cores there are, as glibc does. */
#define HEAPS_UNASKED 8

/* Mappings */

/* Bytes from which a request gets a mapping. Freeing one raises that, up to the second. [buffers]
 */
#define MAPPING_THRESHOLD_MIN (4 * MIB)
#define MAPPING_THRESHOLD_MAX (32 * MIB)
/* Bytes from which a request that the arena refuses may still be mapped. [tests: memory] */
#define MAPPING_FALLBACK_MIN (128 * KIB)
/* Live mappings. This leaves the program most of the usual vm.max_map_count of 65,530. */
#define MAPPINGS_MAX 24000

/* Free pages: docs/memory.md says how a heap's budget is made of the next five. */

/* Bytes divided among the heaps, and the least for one. Small swings cost no faults. [stack-cache]
 */
#define KEEP_BASE (4 * MIB)
#define KEEP_BASE_MIN (256 * KIB)
/* A share of the bytes in use, for the churn of a large heap. [mixed] */
#define KEEP_USED_SHARE 64
/* A share of the fall from the recent peak, so that whole huge pages go back. [stack-ram] */
#define KEEP_FALL_SHARE 20
/* Bytes for each run of free pages, and at most so many times those in use. [queue-ram, jq] */
#define KEEP_PER_RUN (64 * KIB)
#define KEEP_RUNS_TIMES 4
/* The most bytes that all heaps can earn by refaulting, plus a share of those in use. [buffers] */
#define KEEP_EARNED_MAX (64 * MIB)
#define KEEP_EARNED_SHARE 4

/* The most bytes and system calls in one step of purging: about 0.2 ms. [purge-stall] */
#define PURGE_STEP (2 * MIB)
#define PURGE_STEP_CALLS 16
/* Steps that a slow thread's allocation takes for aged pages. A busy one takes one. [trickle] */
#define PURGE_STEPS_SLOW 4
/* Bytes of aged pages that are not worth a system call. [startup] */
#define AGED_MIN (128 * KIB)
/* Bytes of a hole that gives up its addresses unasked. [tests: limits] */
#define UNMAP_HOLE_MIN (32 * MIB)
/* Bytes of purged pages that are worth a gap in a heap's mapping, and the most gaps on a trim. */
#define UNMAP_RUN_MIN (1 * MIB)
#define UNMAP_HOLES_MAX 512

/* The clock */

/* Milliseconds for which free memory must lie unused before it goes back. [slow-return] */
#define INTERVAL_MS 500
/* Allocations between two looks at the clock. A busy thread looks rarely. [pairs] */
#define TICK_PERIOD_MAX 512
/* The same while pages are due or this many bytes are earned: 1.6 s at ten calls a second. */
#define TICK_PERIOD_EARNED 16
#define TICK_EARNED_MIN (4 * MIB)
/* A thread that took this many milliseconds over a period looks at every call. [slow-return] */
#define TICK_SLOW_MS 20

/* Milliseconds that the background thread sleeps, and the most rounds of work when it wakes. */
#define UPKEEP_PERIOD_MS 250
#define UPKEEP_ROUNDS 1000

/* Threads' caches */

/* Bytes that a thread may cache without drawing on the process's budget. [idle-threads] */
#define CACHE_BASE (8 * KIB)
/* The process's budget, in bytes for each heap that it may have. [server-16, idle-threads] */
#define CACHE_PER_HEAP (1 * MIB)
/* The most bytes for one thread, and the unit in which it draws. [mixed] */
#define CACHE_THREAD_MAX (4 * MIB)
#define CACHE_GRANT (16 * KIB)
/* Calls that a new thread makes before a record is created for it. [many-threads] */
#define CALLS_BEFORE_RECORD 8
/* The most records that are mapped at once. [many-threads] */
#define RECORD_BATCH_MAX 32
/* Records that the scavenger visits in an interval, and in one call. [idle-threads] */
#define SCAVENGE_VISITS 256
#define SCAVENGE_VISITS_PER_TICK 16
/* Nanoseconds between revoking a cache and emptying it. src/heap/scavenge.h has the reason. */
#define REVOKE_GRACE_NS 500000

/* Huge pages */

/* Bytes in use from which a heap may get huge pages; a smaller one would not fill them. [git] */
#define HUGE_FROM (4 * MIB)
/* Pages that are probed to tell whether a stretch of memory was filled. [sparse-buffers] */
#define HUGE_PROBES 8
/* Filled memory earns this share of its size as credit for huge pages. [buffers] */
#define HUGE_CREDIT_SHARE 8
/* The most credit in bytes, plus a share of the bytes in use. [sparse-table] */
#define HUGE_CREDIT_MAX (8 * MIB)
#define HUGE_CREDIT_USED_SHARE 16

/* Locks */

/* A waiter spins for 2, 4, ... up to this many pauses before it sleeps. [handoff-2] */
#define LOCK_PAUSES_MAX 1024
/* Nanoseconds that a thread waits for a fork before it is served from the side. [tests: fork] */
#define FORK_PATIENCE_NS 5000000
/* Bytes in one mapping of side blocks. [tests: fork] */
#define SIDE_CHUNK (64 * KIB)

/* Calls */

/* Bytes up to which clearing a block costs less than asking what is already zero. [calloc] */
#define CLEAR_BLINDLY_MAX (4 * KIB)
/* Bytes from which a block that realloc moves gets room to grow, and keeps it. [realloc] */
#define ROOMY_FROM (256 * KIB)

/* The quick policy */

/* Bytes on one list at first, and at most. A thread that only frees holds no more. [handoff-2] */
#define QUICK_LIST_FIRST (1 * KIB)
#define QUICK_LIST_MAX (256 * KIB)
/* Blocks that a list may keep over an interval; longer ones pin too many pages. [release-unasked]
 */
#define QUICK_LIST_KEPT 64
/* Blocks merged for one taking of the lock, so that other threads get their turn. [private-2] */
#define QUICK_SPILL_BATCH 64

#endif
