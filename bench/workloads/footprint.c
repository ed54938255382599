/* Services that hold far less than they have asked for, or once used. Each prints its RSS. */
#include "bench/workloads/workload.h"

#include <malloc.h>
#include <semaphore.h>
#include <stdio.h>

static void footprint_print(void)
{
    printf("rss_mib %.2f\n", resident_mib(getpid()));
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
