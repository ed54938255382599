/* What the allocator-bound workloads share. They call the standard functions only, so any
 * allocator can be preloaded under them. */
#ifndef FITALLOC_BENCH_WORKLOAD_H
#define FITALLOC_BENCH_WORKLOAD_H

#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CACHE_LINE = 64, KIB = 1024, MIB = 1024 * KIB, THREADS_MAX = 64, EXIT_SKIPPED = 77 };

/* `live` and `steps` are totals, so more threads divide the same work. */
typedef struct {
    size_t threads;
    size_t live;  /* blocks held at once */
    size_t steps; /* blocks allocated in all */
} Work;

/* One thread's random state, and its sums of the marks that it wrote and read back. */
typedef struct {
    uint64_t random;
    uint64_t written;
    uint64_t read;
} Worker;

__attribute__((noreturn)) void workload_fail(const char *cause);

/* A workload passes if, over all retired workers, what was read is what was written. */
Worker worker_start(uint64_t seed);
void worker_retire(Worker worker);
void workers_check(void);

/* Zeroed memory for a workload's own tables, from mmap: it costs the same under any allocator. */
void *table_map(size_t count, size_t size);
void table_unmap(void *table, size_t count, size_t size);

/* Runs body(index, shared) on `count` new threads, and waits for them. */
void threads_run(size_t count, void (*body)(size_t index, void *shared), void *shared);

/* Starts a thread with a small stack, for workloads that keep hundreds of them. */
pthread_t thread_start(void *(*body)(void *argument), void *argument);

uint64_t clock_ns(void);
void sleep_ms(size_t milliseconds);

/* This process's RSS. It reads without stdio, which would allocate. */
double resident_mib(void);

/* The runner starts sleeping workloads side by side. Each does its busy part between these two
 * calls, which let one process through at a time. */
void turn_take(void);
void turn_end(void);

static inline uint64_t random_next(Worker *worker)
{
    worker->random += 0x9e3779b97f4a7c15;
    uint64_t bits = (worker->random ^ worker->random >> 32) * 0xd6e8feb86659fd93;
    return bits ^ bits >> 32;
}

static inline size_t random_below(Worker *worker, size_t bound)
{
    return (size_t)((random_next(worker) >> 32) * bound >> 32);
}

/* 8 to 263 bytes, half of them under 56, as in most programs. */
static inline size_t size_small(Worker *worker)
{
    uint64_t bits = random_next(worker);
    return 8 + ((bits >> 8) & ((32U << (bits & 3)) - 1));
}

/* From `least` to least << doublings; each doubling is half as likely as the one before. */
static inline size_t size_heavy_tail(Worker *worker, size_t least, unsigned doublings)
{
    uint64_t bits = random_next(worker);
    size_t floor = least << __builtin_ctzll(bits | 1ULL << (doublings - 1));
    return floor + (size_t)((bits >> 32) * floor >> 32);
}

/* From `least` to least << doublings; each doubling is as likely as any other. */
static inline size_t size_log_uniform(Worker *worker, size_t least, unsigned doublings)
{
    size_t floor = least << random_below(worker, doublings);
    return floor + random_below(worker, floor);
}

static inline void *must(void *block)
{
    if (block == NULL)
        workload_fail("out of memory");
    return block;
}

static inline void *aligned_new(size_t alignment, size_t size)
{
    void *block = NULL;
    if (posix_memalign(&block, alignment, size) != 0 || (uintptr_t)block % alignment != 0)
        workload_fail("posix_memalign gave no aligned block");
    return block;
}

/* A mark is a random half and the block's size. It is the block's first and last whole word. */
static inline size_t mark_size(uint64_t mark)
{
    return (uint32_t)mark;
}

static inline size_t mark_last_word(size_t size)
{
    return size / sizeof(uint64_t) - 1;
}

/* Writes to every cache line, as a program that fills its block would. */
static inline uint64_t *block_fill(Worker *worker, uint64_t *block, size_t size)
{
    uint64_t mark = worker->random << 32 | size;
    size_t last = mark_last_word(size);
    block[0] = block[last] = mark;
    if (size > CACHE_LINE)
        for (size_t word = 0; word < last; word += CACHE_LINE / sizeof *block)
            block[word] = mark;
    worker->written += mark;
    return block;
}

static inline uint64_t *block_new(Worker *worker, size_t size)
{
    return block_fill(worker, (uint64_t *)must(malloc(size)), size);
}

/* Writes to the first `used` bytes and the last word alone. */
static inline uint64_t *block_fill_partial(Worker *worker, uint64_t *block, size_t size,
                                           size_t used)
{
    uint64_t mark = worker->random << 32 | size;
    for (size_t byte = 0; byte < used; byte += CACHE_LINE)
        block[byte / sizeof *block] = mark;
    block[mark_last_word(size)] = mark;
    worker->written += mark;
    return block;
}

static inline uint64_t *block_new_partial(Worker *worker, size_t size, size_t used)
{
    return block_fill_partial(worker, (uint64_t *)must(malloc(size)), size, used);
}

static inline void block_read(Worker *worker, const uint64_t *block)
{
    uint64_t mark = block[0];
    if (block[mark_last_word(mark_size(mark))] != mark)
        workload_fail("a live block was overwritten");
    worker->read += mark;
}

static inline void block_delete(Worker *worker, uint64_t *block)
{
    if (block == NULL)
        return;
    block_read(worker, block);
    free(block);
}

/* A slot table holds a live set. An empty slot is NULL. */
static inline uint64_t **slots_map(size_t count)
{
    return (uint64_t **)table_map(count, sizeof(uint64_t *));
}

static inline void slots_fill_small(Worker *worker, uint64_t **slots, size_t count)
{
    for (size_t i = 0; i < count; i++)
        slots[i] = block_new(worker, size_small(worker));
}

static inline void slots_replace_small(Worker *worker, uint64_t **slots, size_t count, size_t steps)
{
    for (size_t step = 0; step < steps; step++) {
        uint64_t **slot = &slots[random_below(worker, count)];
        block_delete(worker, *slot);
        *slot = block_new(worker, size_small(worker));
    }
}

static inline void slots_clear(Worker *worker, uint64_t **slots, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        block_delete(worker, slots[i]);
        slots[i] = NULL;
    }
}

/* small.c */
void run_stack(Work work);
void run_queue(Work work);
void run_random(Work work);
/* sizes.c */
void run_mixed(Work work);
void run_buffers(Work work);
void run_realloc(Work work);
void run_calloc(Work work);
void run_phases(Work work);
/* growth.c */
void run_trees(Work work);
void run_append(Work work);
/* threads.c, handoff.c */
void run_messages(Work work);
void run_large(Work work);
void run_private(Work work);
void run_server(Work work);
void run_churn(Work work);
void run_sharing(Work work);
void run_handoff(Work work);

/* These print figures, one "name value" a line. */
/* sweep.c */
void run_sweep_pair(Work work);
void run_sweep_batch(Work work);
void run_sweep_replace(Work work);
void run_sweep_calloc(Work work);
void run_sweep_align64(Work work);
void run_sweep_align4k(Work work);
void run_sweep_realloc(Work work);
void run_sweep_remote(Work work);
/* pitfalls.c */
void run_matrix(Work work);
void run_burst_repeat(Work work);
void run_trim_each(Work work);
/* latency.c */
void run_latency(Work work);
/* instructions.c */
void run_pairs(Work work);
void run_pairs_tiny(Work work);
void run_holes(Work work);
/* resident.c */
void run_release_trim(Work work);
void run_release_unasked(Work work);
void run_flat_handoff(Work work);
void run_flat_threads(Work work);
/* footprint.c */
void run_sparse(Work work);
void run_sparse_table(Work work);
void run_sparse_zeroed(Work work);
void run_idle_threads(Work work);
void run_evict_trim(Work work);
void run_sparse_grown(Work work);
void run_busy_threads(Work work);
void run_survivors(Work work);
/* bursts.c */
void run_burst_mixed(Work work);
void run_burst_sleep(Work work);
void run_burst_trickle(Work work);
void run_burst_short_threads(Work work);
void run_purge_stall(Work work);
/* huge_pages.c */
void run_huge_pages(Work work);
void run_trim_sleep(Work work);
void run_trim_collapse(Work work);
/* locks.c */
void run_locks_private(Work work);
void run_locks_shared(Work work);
void run_locks_aligned(Work work);
void run_locks_large(Work work);
/* scaling.c */
void run_two_threads(Work work);
void run_contention(Work work);
void run_many_threads(Work work);
void run_mallinfo(Work work);

/* Like run_handoff. One consumer or another calls `watch` after each batch, under a lock. */
void handoff_watched(Work work, void (*watch)(size_t done, size_t total));

#endif
