/* How often threads take a lock that they share, which is what would limit them on many cores. */
#include "bench/workloads/workload.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>

/* Blocks of up to this size come from a heap from the start. Larger ones do once the program has
 * freed a mapped block of their size. */
enum { FIRST_MAPPING_THRESHOLD = 256 * KIB };

typedef struct {
    Work work;
    size_t least, most; /* the sizes, which double from one to the other */
    bool shares_blocks; /* any thread frees any other's */
    size_t alignment;   /* 0 for malloc's */
    uint64_t (*locks_taken)(void);
    uint64_t **slots; /* work.live of them */
    pthread_barrier_t step;
    double worst_per_thousand;
    size_t worst_size;
} Count;

/* work.live blocks in all, or fewer if they are large, but at least eight for each thread. */
static size_t count_live_each(const Count *count, size_t size)
{
    enum { BYTES_EACH = 4 * MIB, LEAST_EACH = 8 };
    size_t wanted = BYTES_EACH / size > LEAST_EACH ? BYTES_EACH / size : LEAST_EACH;
    size_t room = count->work.live / count->work.threads;
    return wanted < room ? wanted : room;
}

/* Replaces blocks of over half of `size`. Returns the count of locks once all threads
 * have done so. */
static uint64_t count_replace(Count *count, Worker *worker, size_t index, size_t size)
{
    size_t each = count_live_each(count, size), threads = count->work.threads;
    for (size_t step = 0; step < count->work.steps / threads; step++) {
        size_t lane = count->shares_blocks ? random_below(worker, threads) : index;
        uint64_t **slot = &count->slots[lane * each + random_below(worker, each)];
        size_t bytes = size - random_below(worker, size / 2);
        uint64_t *block = count->alignment ? aligned_new(count->alignment, bytes) : malloc(bytes);
        block_fill_partial(worker, must(block), bytes, 1);
        /* Pairs with the same exchange in other threads, which hands over the block's marks. */
        block_delete(worker, __atomic_exchange_n(slot, block, __ATOMIC_ACQ_REL));
    }
    pthread_barrier_wait(&count->step);
    uint64_t taken = count->locks_taken();
    pthread_barrier_wait(&count->step);
    return taken;
}

static void count_sizes(size_t index, void *shared)
{
    Count *count = shared;
    Worker worker = worker_start(300 + index);
    for (size_t size = count->least; size <= count->most; size *= 2) {
        uint64_t warm = count_replace(count, &worker, index, size);
        uint64_t taken = count_replace(count, &worker, index, size) - warm;
        double per_thousand = 1000 * (double)taken / (2 * (double)count->work.steps);
        if (index == 0 && per_thousand > count->worst_per_thousand) {
            count->worst_per_thousand = per_thousand;
            count->worst_size = size;
        }
        size_t each = count_live_each(count, size);
        slots_clear(&worker, count->slots + index * each, each);
        pthread_barrier_wait(&count->step);
    }
    worker_retire(worker);
}

/* For each size: work.steps blocks to reach a steady state, and as many while the library counts.
 * Prints the worst. */
static void locks_count(Count count)
{
    count.locks_taken = dlsym(RTLD_DEFAULT, "fitalloc_shared_locks");
    if (count.locks_taken == NULL)
        exit(EXIT_SKIPPED);
    count.slots = slots_map(count.work.live);
    pthread_barrier_init(&count.step, NULL, (unsigned)count.work.threads);
    threads_run(count.work.threads, count_sizes, &count);
    printf("locks_per_thousand %.3f\nworst_size_bytes %zu\n", count.worst_per_thousand,
           count.worst_size);
}

void run_locks_private(Work work)
{
    locks_count((Count){.work = work, .least = 16, .most = FIRST_MAPPING_THRESHOLD});
}

void run_locks_shared(Work work)
{
    locks_count(
        (Count){.work = work, .least = 16, .most = FIRST_MAPPING_THRESHOLD, .shares_blocks = true});
}

void run_locks_aligned(Work work)
{
    locks_count((Count){.work = work,
                        .least = 16,
                        .most = FIRST_MAPPING_THRESHOLD,
                        .shares_blocks = true,
                        .alignment = 4 * KIB});
}

void run_locks_large(Work work)
{
    locks_count((Count){.work = work,
                        .least = 2 * FIRST_MAPPING_THRESHOLD,
                        .most = 16 * MIB,
                        .shares_blocks = true});
}
