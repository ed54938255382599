/* What follows a burst: does its memory go back, how soon, and who waits meanwhile? Here work.live
 * is the burst in MiB, and work.steps the size of its blocks. */
#include "bench/workloads/workload.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

enum { WATCH_MS = 3000, RETURNED_PERCENT = 10 };

typedef struct {
    size_t bytes, size; /* each thread's share, and the size of its blocks */
    unsigned doublings; /* if not 0, the burst is mixed, and that is its least size */
    pthread_barrier_t step;
} Burst;

static size_t block_size(Work work)
{
    if (work.steps < sizeof(uint64_t))
        workload_fail("STEPS is the size of a block here, and must be at least 8");
    return work.steps;
}

static uint64_t **blocks_make(Worker *worker, size_t count, size_t size)
{
    uint64_t **blocks = slots_map(count);
    for (size_t i = 0; i < count; i++)
        blocks[i] = block_new(worker, size);
    return blocks;
}

static void blocks_shuffle(Worker *worker, uint64_t **blocks, size_t count)
{
    for (; count > 1; count--) {
        uint64_t **other = &blocks[random_below(worker, count)], *last = blocks[count - 1];
        blocks[count - 1] = *other;
        *other = last;
    }
}

static void burst_share(Burst *burst, double *peak_mib)
{
    static _Atomic uint64_t seed;
    Worker worker = worker_start(seed++);
    size_t room = 1 + burst->bytes / burst->size, count = 0;
    uint64_t **blocks = slots_map(room);
    for (size_t bytes = 0; bytes <= burst->bytes;) {
        size_t size = burst->doublings ? size_log_uniform(&worker, burst->size, burst->doublings)
                                       : burst->size;
        blocks[count++] = block_new(&worker, size);
        bytes += size;
    }
    pthread_barrier_wait(&burst->step);
    if (peak_mib != NULL)
        *peak_mib = resident_mib();
    pthread_barrier_wait(&burst->step);
    if (burst->doublings)
        blocks_shuffle(&worker, blocks, count);
    slots_clear(&worker, blocks, count);
    table_unmap(blocks, room, sizeof *blocks);
    worker_retire(worker);
    pthread_barrier_wait(&burst->step);
}

static void *burst_worker(void *burst)
{
    burst_share(burst, NULL);
    pause();
    return NULL;
}

/* The calling thread and work.threads - 1 others allocate the burst and free it. The others then
 * wait for good. Returns the peak in MiB. */
static double burst_run(Work work, unsigned doublings)
{
    static Burst burst;
    burst.size = block_size(work);
    burst.bytes = work.live * MIB / work.threads;
    burst.doublings = doublings;
    pthread_barrier_init(&burst.step, NULL, (unsigned)work.threads);
    turn_take();
    for (size_t i = 1; i < work.threads; i++)
        thread_start(burst_worker, &burst);
    double peak_mib;
    burst_share(&burst, &peak_mib);
    turn_end();
    return peak_mib;
}

/* Calls `carry_on` every `tick_ms`, until the memory is back or WATCH_MS have passed. */
static void return_watch(double peak_mib, size_t tick_ms, void (*carry_on)(void))
{
    uint64_t start = clock_ns();
    double kept_percent, waited_ms;
    for (;;) {
        kept_percent = 100 * resident_mib() / peak_mib;
        waited_ms = (double)(clock_ns() - start) / 1e6;
        if (kept_percent <= RETURNED_PERCENT || waited_ms >= WATCH_MS)
            break;
        sleep_ms(tick_ms);
        if (carry_on != NULL)
            carry_on();
    }
    printf("kept_percent %.2f\nwaited_s %.2f\npeak_mib %.2f\n", kept_percent, waited_ms / 1000,
           peak_mib);
}

void run_burst_sleep(Work work)
{
    return_watch(burst_run(work, 0), 100, NULL);
}

/* The sizes run from work.steps to 128 times that, each doubling as likely as any other, and the
 * blocks are freed in random order. */
void run_burst_mixed(Work work)
{
    return_watch(burst_run(work, 7), 100, NULL);
}

static void one_request(void)
{
    free(must(malloc(100)));
}

/* The burst tails off with a hundred quick requests. Then come ten a second. */
void run_burst_trickle(Work work)
{
    enum { TAIL_REQUESTS = 100 };
    double peak_mib = burst_run(work, 0);
    for (size_t i = 0; i < TAIL_REQUESTS; i++)
        one_request();
    return_watch(peak_mib, 100, one_request);
}

static void *request_thread(void *unused)
{
    enum { BLOCKS = 2000 };
    for (size_t i = 0; i < BLOCKS; i++)
        free(must(malloc(16 + i)));
    return unused;
}

static void one_thread(void)
{
    pthread_join(thread_start(request_thread, NULL), NULL);
}

typedef struct {
    Work work;
    double peak_mib;
} Errand;

static void burst_on_thread(size_t index, void *shared)
{
    (void)index;
    Errand *errand = shared;
    errand->peak_mib = burst_run(errand->work, 0);
}

/* A thread for each request, and one for the burst. The main thread never allocates. */
void run_burst_short_threads(Work work)
{
    Errand errand = {.work = work};
    threads_run(1, burst_on_thread, &errand);
    return_watch(errand.peak_mib, 20, one_thread);
}

enum { LIGHT_LIVE = 512, LIGHT_TICK_BLOCKS = 10 };

/* A thread under a light load of small blocks, and its longest call so far. */
typedef struct {
    Worker worker;
    uint64_t *slots[LIGHT_LIVE];
    uint64_t longest_ns;
} Light;

static void light_note(Light *light, uint64_t nanoseconds)
{
    if (nanoseconds > light->longest_ns)
        light->longest_ns = nanoseconds;
}

static void light_tick(Light *light)
{
    for (size_t i = 0; i < LIGHT_TICK_BLOCKS; i++) {
        uint64_t **slot = &light->slots[random_below(&light->worker, LIGHT_LIVE)];
        size_t size = size_small(&light->worker);
        uint64_t start = clock_ns();
        block_delete(&light->worker, *slot);
        uint64_t freed = clock_ns();
        void *block = malloc(size);
        light_note(light, clock_ns() - freed);
        light_note(light, freed - start);
        *slot = block_fill(&light->worker, must(block), size);
    }
    sleep_ms(1);
}

static void light_finish(Light *light)
{
    slots_clear(&light->worker, light->slots, LIGHT_LIVE);
    worker_retire(light->worker);
}

static atomic_bool is_over;

static void *bystander(void *light)
{
    while (!is_over)
        light_tick(light);
    return NULL;
}

/* Three blocks in four of the burst are freed. Another thread makes small calls all the while, and
 * this one does afterwards, until most of that memory is back or WATCH_MS have passed. */
void run_purge_stall(Work work)
{
    enum { KEEP_EVERY = 4, SETTLED_PERCENT = 35, LEAST_WATCH_MS = 300 };
    static Light own, other;
    own.worker = worker_start(21);
    other.worker = worker_start(22);
    size_t count = 1 + work.live * MIB / block_size(work);
    uint64_t **blocks = blocks_make(&own.worker, count, work.steps);
    double peak_mib = resident_mib(), kept_percent = 100;
    pthread_t thread = thread_start(bystander, &other);
    for (size_t i = 0; i < count; i++) {
        if (i % KEEP_EVERY != 0)
            slots_clear(&own.worker, &blocks[i], 1);
    }
    for (uint64_t start = clock_ns(), waited_ms = 0;
         waited_ms < (kept_percent > SETTLED_PERCENT ? WATCH_MS : LEAST_WATCH_MS);
         waited_ms = (clock_ns() - start) / 1000000) {
        light_tick(&own);
        kept_percent = 100 * resident_mib() / peak_mib;
    }
    is_over = true;
    pthread_join(thread, NULL);
    light_note(&own, other.longest_ns);
    printf("longest_ms %.3f\nkept_percent %.2f\n", (double)own.longest_ns / 1e6, kept_percent);
    slots_clear(&own.worker, blocks, count);
    light_finish(&own);
    light_finish(&other);
}
