/* What would limit a program with many cores or threads, in figures that two cores can show. */
#include "bench/workloads/workload.h"

#include <dlfcn.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/wait.h>

typedef struct {
    Work work;
    bool shares_blocks;
    uint64_t (*locks_taken)(void);
    uint64_t **slots; /* work.live of them */
    pthread_barrier_t step;
    double worst_per_thousand;
    size_t worst_size;
} Sweep;

/* work.live blocks in all, or fewer if they are large, but at least eight for each thread. */
static size_t sweep_live_each(const Sweep *sweep, size_t size)
{
    enum { BYTES_EACH = 4 * MIB, LEAST_EACH = 8 };
    size_t wanted = BYTES_EACH / size > LEAST_EACH ? BYTES_EACH / size : LEAST_EACH;
    size_t room = sweep->work.live / sweep->work.threads;
    return wanted < room ? wanted : room;
}

/* Replaces blocks of three quarters of `size` or more. Returns the count of locks once all threads
 * have done so. */
static uint64_t sweep_replace(Sweep *sweep, Worker *worker, size_t index, size_t size)
{
    size_t each = sweep_live_each(sweep, size), threads = sweep->work.threads;
    for (size_t step = 0; step < sweep->work.steps / threads; step++) {
        size_t lane = sweep->shares_blocks ? random_below(worker, threads) : index;
        uint64_t **slot = &sweep->slots[lane * each + random_below(worker, each)];
        uint64_t *block = block_new_partial(worker, size - random_below(worker, size / 4), 1);
        /* Pairs with the same exchange in other threads, which hands over the block's marks. */
        block_delete(worker, __atomic_exchange_n(slot, block, __ATOMIC_ACQ_REL));
    }
    pthread_barrier_wait(&sweep->step);
    uint64_t taken = sweep->locks_taken();
    pthread_barrier_wait(&sweep->step);
    return taken;
}

static void sweep_sizes(size_t index, void *shared)
{
    Sweep *sweep = shared;
    Worker worker = worker_start(300 + index);
    for (size_t size = 16; size <= MIB; size *= 2) {
        uint64_t warm = sweep_replace(sweep, &worker, index, size);
        uint64_t taken = sweep_replace(sweep, &worker, index, size) - warm;
        double per_thousand = 1000 * (double)taken / (2 * (double)sweep->work.steps);
        if (index == 0 && per_thousand > sweep->worst_per_thousand) {
            sweep->worst_per_thousand = per_thousand;
            sweep->worst_size = size;
        }
        size_t each = sweep_live_each(sweep, size);
        slots_clear(&worker, sweep->slots + index * each, each);
        pthread_barrier_wait(&sweep->step);
    }
    worker_retire(worker);
}

/* For each size from 16 bytes to 1 MiB: work.steps blocks to reach a steady state, and as many
 * while the library counts. Prints the worst. */
static void locks_count(Work work, bool shares_blocks)
{
    Sweep sweep = {.work = work,
                   .shares_blocks = shares_blocks,
                   .locks_taken = dlsym(RTLD_DEFAULT, "fitalloc_shared_locks"),
                   .slots = slots_map(work.live)};
    if (sweep.locks_taken == NULL)
        exit(EXIT_SKIPPED);
    pthread_barrier_init(&sweep.step, NULL, (unsigned)work.threads);
    threads_run(work.threads, sweep_sizes, &sweep);
    printf("locks_per_thousand %.3f\nworst_size_bytes %zu\n", sweep.worst_per_thousand,
           sweep.worst_size);
}

void run_locks_private(Work work)
{
    locks_count(work, false);
}

/* Any thread frees any other's blocks. */
void run_locks_shared(Work work)
{
    locks_count(work, true);
}

static _Atomic uint64_t calls_made, slow_calls;

static void contend(size_t index, void *shared)
{
    enum { SLOW_NS = 1000 * 1000 };
    const Work *work = shared;
    Worker worker = worker_start(400 + index);
    size_t live = work->live / work->threads, pairs = 0, slow = 0;
    uint64_t **slots = slots_map(live);
    uint64_t before = clock_ns(), end = before + work->steps * 1000000;
    for (; before < end; pairs++) {
        slots_replace_small(&worker, slots, live, 1);
        uint64_t after = clock_ns();
        slow += after - before > SLOW_NS;
        before = after;
    }
    calls_made += 2 * pairs;
    slow_calls += slow;
    slots_clear(&worker, slots, live);
    worker_retire(worker);
}

/* Threads replace small blocks for work.steps milliseconds, and read the clock after each pair. */
void run_contention(Work work)
{
    threads_run(work.threads, contend, &work);
    printf("million_calls_per_s %.2f\nslow_calls %.0f\n",
           (double)calls_made / (double)work.steps / 1000, (double)slow_calls);
}

static double fastest_ms(void (*action)(void), size_t tries)
{
    uint64_t fastest = UINT64_MAX;
    for (size_t i = 0; i < tries; i++) {
        uint64_t start = clock_ns();
        action();
        uint64_t taken = clock_ns() - start;
        fastest = taken < fastest ? taken : fastest;
    }
    return (double)fastest / 1e6;
}

static void fork_and_wait(void)
{
    pid_t child = fork();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    if (child < 0 || waitpid(child, NULL, 0) != child)
        workload_fail("cannot fork");
}

static sem_t has_called, may_end;
static _Atomic uint64_t first_calls_ns;

static void *call_once(void *unused)
{
    uint64_t start = clock_ns();
    void *block = malloc(32);
    first_calls_ns += clock_ns() - start;
    free(must(block));
    sem_post(&has_called);
    sem_wait(&may_end);
    return unused;
}

/* work.live threads start one after another, and stay until the last has made its first call.
 * Then all end, and the process forks work.steps times. */
void run_many_threads(Work work)
{
    pthread_t *threads = table_map(work.live, sizeof *threads);
    sem_init(&has_called, 0, 0);
    sem_init(&may_end, 0, 0);
    double fork_before_ms = fastest_ms(fork_and_wait, work.steps);
    for (size_t i = 0; i < work.live; i++) {
        threads[i] = thread_start(call_once, NULL);
        sem_wait(&has_called);
    }
    for (size_t i = 0; i < work.live; i++)
        sem_post(&may_end);
    for (size_t i = 0; i < work.live; i++)
        pthread_join(threads[i], NULL);
    double fork_after_ms = fastest_ms(fork_and_wait, work.steps);
    printf("first_calls_ms %.3f\nfork_after_ms %.3f\nfork_before_ms %.3f\n",
           (double)first_calls_ns / 1e6, fork_after_ms, fork_before_ms);
}

/* The layout of struct mallinfo2, which glibc declares only from 2.33 on. */
typedef struct {
    size_t fields[10];
} HeapFigures;

static HeapFigures (*figures_get)(void);

static void figures_ask(void)
{
    figures_get();
}

/* The fastest of work.steps calls of mallinfo2, with a hundredth of work.live blocks held, and
 * with all of them. */
void run_mallinfo(Work work)
{
    enum { BLOCK_BYTES = 1000, SMALL_SHARE = 100 };
    figures_get = dlsym(RTLD_DEFAULT, "mallinfo2");
    if (figures_get == NULL)
        exit(EXIT_SKIPPED);
    Worker worker = worker_start(25);
    uint64_t **slots = slots_map(work.live);
    double small_ms = 0;
    for (size_t i = 0; i < work.live; i++) {
        slots[i] = block_new_partial(&worker, BLOCK_BYTES, 1);
        if (i == work.live / SMALL_SHARE)
            small_ms = fastest_ms(figures_ask, work.steps);
    }
    double large_ms = fastest_ms(figures_ask, work.steps);
    printf("large_heap_us %.3f\nsmall_heap_us %.3f\n", 1000 * large_ms, 1000 * small_ms);
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);
}
