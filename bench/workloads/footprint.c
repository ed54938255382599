/* Services that hold far less than they have asked for, or once used. Each prints its RSS. */
#include "bench/workloads/workload.h"

#include <malloc.h>
#include <semaphore.h>
#include <stdio.h>

static void footprint_print(void)
{
    printf("rss_mib %.2f\n", resident_mib());
}

/* Each of work.live connections has a buffer of work.steps bytes, of which it uses a hundred, and
 * a state a 25th of that size, which it fills. */
void run_sparse(Work work)
{
    enum { USED_BYTES = 100, STATE_SHARE = 25 };
    Worker worker = worker_start(19);
    uint64_t **states = slots_map(work.live), **buffers = slots_map(work.live);
    size_t used = work.steps < USED_BYTES ? work.steps : USED_BYTES;
    for (size_t i = 0; i < work.live; i++) {
        states[i] = block_new(&worker, sizeof(uint64_t) + work.steps / STATE_SHARE);
        buffers[i] = memset(must(malloc(work.steps)), 1, used);
    }
    footprint_print();
    for (size_t i = 0; i < work.live; i++)
        free(buffers[i]);
    slots_clear(&worker, states, work.live);
    worker_retire(worker);
}

static void table_use(char *table, size_t mebibytes)
{
    for (size_t i = 0; i < mebibytes; i++)
        table[i * MIB] = 1;
    footprint_print();
    free(table);
}

/* One table of work.live MiB, written once in each MiB. */
void run_sparse_table(Work work)
{
    table_use(must(malloc(work.live * MIB)), work.live);
}

/* The same from calloc, in a program that has filled a block of work.steps bytes before. */
void run_sparse_zeroed(Work work)
{
    void *filled = memset(must(malloc(work.steps)), 1, work.steps);
    table_use(must(calloc(work.live, MIB)), work.live);
    free(filled);
}

/* work.live buffers of work.steps bytes each get a short header, and then double in size. */
void run_sparse_grown(Work work)
{
    static const char header[] = "a short header";
    if (work.steps < sizeof header)
        workload_fail("STEPS is the size of a buffer here, and must be at least 15");
    char **buffers = table_map(work.live, sizeof *buffers);
    for (size_t i = 0; i < work.live; i++)
        buffers[i] = memcpy(must(malloc(work.steps)), header, sizeof header);
    for (size_t i = 0; i < work.live; i++)
        buffers[i] = must(realloc(buffers[i], 2 * work.steps));
    footprint_print();
    for (size_t i = 0; i < work.live; i++) {
        if (memcmp(buffers[i], header, sizeof header) != 0)
            workload_fail("a block did not hold its contents across realloc");
        free(buffers[i]);
    }
}

static pthread_barrier_t all_there;

static void keep_busy(size_t index, void *shared)
{
    enum { LEAST = 16, SPAN = 2000 };
    const Work *work = shared;
    Worker worker = worker_start(700 + index);
    size_t live = work->live / work->threads;
    uint64_t **slots = slots_map(live);
    for (size_t step = 0; step < work->steps / work->threads; step++) {
        block_delete(&worker, slots[step % live]);
        slots[step % live] = block_new(&worker, LEAST + random_below(&worker, SPAN));
    }
    pthread_barrier_wait(&all_there);
    if (index == 0)
        footprint_print();
    pthread_barrier_wait(&all_there);
    slots_clear(&worker, slots, live);
    worker_retire(worker);
}

/* Threads that hold little, and replace it all the time. */
void run_busy_threads(Work work)
{
    pthread_barrier_init(&all_there, NULL, (unsigned)work.threads);
    threads_run(work.threads, keep_busy, &work);
}

/* One in twenty of work.live blocks survives, and the process sleeps for work.steps milliseconds.
 * Prints how far RSS has risen then, and after malloc_trim. */
void run_survivors(Work work)
{
    enum { BLOCK_BYTES = 400, KEEP_EVERY = 20 };
    Worker worker = worker_start(27);
    uint64_t **blocks = memset(slots_map(work.live), 0, work.live * sizeof *blocks);
    double before = resident_mib();
    turn_take();
    for (size_t i = 0; i < work.live; i++)
        blocks[i] = block_new(&worker, BLOCK_BYTES);
    for (size_t i = 0; i < work.live; i++) {
        if (random_below(&worker, KEEP_EVERY) != 0)
            slots_clear(&worker, &blocks[i], 1);
    }
    turn_end();
    sleep_ms(work.steps);
    double asleep = resident_mib() - before;
    malloc_trim(0);
    printf("asleep_mib %.2f\ntrimmed_mib %.2f\n", asleep, resident_mib() - before);
    slots_clear(&worker, blocks, work.live);
    worker_retire(worker);
}

static sem_t has_served;

static void *serve_then_wait(void *seed)
{
    enum { LARGEST = 32 * KIB, OF_EACH_SIZE = 8 };
    Worker worker = worker_start((uintptr_t)seed);
    for (size_t size = 16; size <= LARGEST; size += 16 + size / 8) {
        uint64_t *blocks[OF_EACH_SIZE];
        for (size_t i = 0; i < OF_EACH_SIZE; i++)
            blocks[i] = block_new(&worker, size);
        slots_clear(&worker, blocks, OF_EACH_SIZE);
    }
    worker_retire(worker);
    sem_post(&has_served);
    pause();
    return NULL;
}

/* work.live threads each serve one request with blocks of all sizes, free them, and wait. */
void run_idle_threads(Work work)
{
    sem_init(&has_served, 0, 0);
    for (size_t i = 0; i < work.live; i++) {
        thread_start(serve_then_wait, (void *)i);
        sem_wait(&has_served);
    }
    footprint_print();
}

/* A cache of work.live entries of 0.5 to 2 KiB evicts them in random order, until one in
 * work.steps is left, and calls malloc_trim. */
void run_evict_trim(Work work)
{
    enum { LEAST = 512, MOST = 2 * KIB };
    Worker worker = worker_start(20);
    uint64_t **entries = slots_map(work.live);
    size_t count = 0;
    for (; count < work.live; count++)
        entries[count] = block_new(&worker, LEAST + random_below(&worker, MOST - LEAST));
    while (count > work.live / work.steps) {
        uint64_t **evicted = &entries[random_below(&worker, count)];
        block_delete(&worker, *evicted);
        *evicted = entries[--count];
    }
    malloc_trim(0);
    footprint_print();
    slots_clear(&worker, entries, count);
    worker_retire(worker);
}
