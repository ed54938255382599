/* What would limit a program with many cores or threads, in figures that two cores can show. */
#include "bench/workloads/workload.h"

#include <dlfcn.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>

static void replace_own(size_t index, void *shared)
{
    const Work *work = shared;
    Worker worker = worker_start(600 + index);
    uint64_t **slots = slots_map(work->live);
    slots_replace_small(&worker, slots, work->live, work->steps);
    slots_clear(&worker, slots, work->live);
    table_unmap(slots, work->live, sizeof *slots);
    worker_retire(worker);
}

/* One thread replaces small blocks of its own, and then two do as much each. They alternate, so
 * that both meet the same machine. Here work.live and work.steps are for each thread. */
void run_two_threads(Work work)
{
    enum { ROUNDS = 10 };
    uint64_t taken_ns[2] = {0};
    for (size_t i = 0; i < 2 * ROUNDS; i++) {
        uint64_t start = clock_ns();
        threads_run(1 + i % 2, replace_own, &work);
        taken_ns[i % 2] += clock_ns() - start;
    }
    printf("two_threads_ms %.3f\none_thread_ms %.3f\n", (double)taken_ns[1] / 1e6,
           (double)taken_ns[0] / 1e6);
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
