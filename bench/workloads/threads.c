/* Threaded workloads. The one-thread case also runs on a new thread, so that it differs from
 * the others in contention alone. */
#include "bench/workloads/workload.h"

typedef struct {
    Work work;
    uint64_t **slots; /* work.live of them, in one equal lane for each thread */
    size_t generation;
    size_t steps_each; /* for each thread of a generation */
} Team;

static size_t lane_length(const Team *team)
{
    return team->work.live / team->work.threads;
}

/* Lanes rotate, so that a thread inherits from a different thread in each generation. */
static uint64_t **lane_of(const Team *team, size_t index)
{
    return team->slots + (index + team->generation) % team->work.threads * lane_length(team);
}

static Worker member_start(const Team *team, size_t index)
{
    return worker_start(100 + team->generation * THREADS_MAX + index);
}

/* The main thread allocates the first blocks, and frees the last. */
static void team_run(Work work, size_t generations, void (*body)(size_t, void *))
{
    Worker worker = worker_start(9);
    Team team = {.work = work,
                 .slots = slots_map(work.live),
                 .steps_each = work.steps / generations / work.threads};
    slots_fill_small(&worker, team.slots, work.live);
    for (; team.generation < generations; team.generation++)
        threads_run(work.threads, body, &team);
    slots_clear(&worker, team.slots, work.live);
    worker_retire(worker);
}

static void serve(size_t index, void *shared)
{
    const Team *team = shared;
    Worker worker = member_start(team, index);
    slots_replace_small(&worker, lane_of(team, index), lane_length(team), team->steps_each);
    worker_retire(worker);
}

/* After Larson and Krishnan's server: threads replace blocks at random, and leave them to the
 * next generation. */
void run_server(Work work)
{
    enum { GENERATIONS = 24 };
    team_run(work, GENERATIONS, serve);
}

static void work_alone(size_t index, void *shared)
{
    const Work *work = shared;
    Worker worker = worker_start(10 + index);
    size_t live = work->live / work->threads;
    uint64_t **slots = slots_map(live);
    slots_replace_small(&worker, slots, live, work->steps / work->threads);
    slots_clear(&worker, slots, live);
    worker_retire(worker);
}

/* Threads that share nothing but the allocator. */
void run_private(Work work)
{
    threads_run(work.threads, work_alone, &work);
}

/* Sizes of 16 bytes to 16 KiB. One block in four is swapped for one of any thread's, as messages
 * between workers are; the rest stay with their thread. */
static void send_messages(size_t index, void *shared)
{
    const Team *team = shared;
    Worker worker = member_start(team, index);
    uint64_t **own = lane_of(team, index);
    size_t length = lane_length(team), posted = 1 + length / 4;
    for (size_t step = 0; step < team->steps_each; step++) {
        uint64_t *block = block_new(&worker, size_log_uniform(&worker, 16, 10)), *old;
        size_t slot = random_below(&worker, length);
        if (slot < posted) {
            uint64_t **lane = lane_of(team, random_below(&worker, team->work.threads));
            /* Releases the new block's marks to, and acquires the old one's from, this exchange in
             * other threads. */
            old = __atomic_exchange_n(&lane[slot], block, __ATOMIC_ACQ_REL);
        } else {
            old = own[slot];
            own[slot] = block;
        }
        block_delete(&worker, old);
    }
    worker_retire(worker);
}

void run_messages(Work work)
{
    team_run(work, 1, send_messages);
}

/* Buffers of 32 KiB to 1 MiB, sized for the worst case and used for a short message. */
static void use_large(size_t index, void *shared)
{
    const Team *team = shared;
    Worker worker = member_start(team, index);
    uint64_t **own = lane_of(team, index);
    size_t length = lane_length(team);
    for (size_t step = 0; step < team->steps_each; step++) {
        uint64_t **slot = &own[random_below(&worker, length)];
        block_delete(&worker, *slot);
        *slot = block_new_partial(&worker, size_log_uniform(&worker, 32 * KIB, 5), 2 * KIB);
    }
    worker_retire(worker);
}

void run_large(Work work)
{
    team_run(work, 1, use_large);
}

enum { TASK_BLOCKS = 1000, TASK_LIVE = 250, TASK_RESULTS = 20 };

static void task(size_t index, void *shared)
{
    const Team *team = shared;
    Worker worker = member_start(team, index);
    uint64_t *scratch[TASK_LIVE] = {0};
    slots_replace_small(&worker, scratch, TASK_LIVE, TASK_BLOCKS - TASK_RESULTS);
    slots_replace_small(&worker, lane_of(team, index), lane_length(team), TASK_RESULTS);
    slots_clear(&worker, scratch, TASK_LIVE);
    worker_retire(worker);
}

/* A thread for each short task. A few of its blocks outlive it. */
void run_churn(Work work)
{
    team_run(work, 1 + work.steps / TASK_BLOCKS / work.threads, task);
}

enum { COUNTER_WRITES = 100 };

typedef struct {
    uint64_t *gifts[THREADS_MAX];
    size_t steps_each;
} Counters;

static void count_up(size_t index, void *shared)
{
    const Counters *counters = shared;
    Worker worker = worker_start(index);
    free(counters->gifts[index]);
    for (size_t step = 0; step < counters->steps_each; step++) {
        uint64_t *block = must(malloc(sizeof *block));
        volatile uint64_t *counter = block;
        *counter = step;
        for (int i = 0; i < COUNTER_WRITES; i++)
            *counter += 1;
        worker.written += step + COUNTER_WRITES;
        worker.read += *counter;
        free(block);
    }
    worker_retire(worker);
}

/* After Hoard's cache-scratch: each thread frees one of a row of neighbouring blocks, then writes
 * to blocks of its own. It is slow if these share a cache line with another thread's. */
void run_sharing(Work work)
{
    Counters counters = {.steps_each = work.steps / work.threads};
    for (size_t i = 0; i < work.threads; i++)
        counters.gifts[i] = must(malloc(sizeof(uint64_t)));
    threads_run(work.threads, count_up, &counters);
}
