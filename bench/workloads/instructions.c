/* Calls for callgrind to count, under --instr-atstart=no. Each workload makes two dumps of the
 * same loop: around two empty functions, then around malloc and free. The difference is the
 * allocator's own. Callgrind replaces no function, so it is the preloaded one that is counted. */
#include "bench/workloads/workload.h"

#include <stdio.h>

#if __has_include(<valgrind/callgrind.h>)
#include <valgrind/callgrind.h>
#else
#define CALLGRIND_START_INSTRUMENTATION exit(EXIT_SKIPPED)
#define CALLGRIND_STOP_INSTRUMENTATION
#define CALLGRIND_ZERO_STATS
#define CALLGRIND_DUMP_STATS
#endif

/* One round allocates `count` blocks, then frees them in a shuffled order. */
typedef struct {
    size_t count, rounds;
    size_t *sizes, *free_order;
    void **blocks;
} Plan;

static Plan plan_make(Worker *worker, size_t count, size_t steps, size_t (*size_next)(Worker *))
{
    Plan plan = {.count = count,
                 .rounds = 1 + (steps - 1) / count,
                 .sizes = table_map(count, sizeof(size_t)),
                 .free_order = table_map(count, sizeof(size_t)),
                 .blocks = table_map(count, sizeof(void *))};
    for (size_t i = 0; i < count; i++) {
        size_t other = random_below(worker, i + 1);
        plan.free_order[i] = plan.free_order[other];
        plan.free_order[other] = i;
        plan.sizes[i] = size_next(worker);
    }
    return plan;
}

/* The pointers are volatile, so that one copy of the loop serves both dumps. */
static void *(*volatile plan_allocate)(size_t);
static void (*volatile plan_release)(void *);

__attribute__((noinline)) static void plan_run(const Plan *plan)
{
    for (size_t round = 0; round < plan->rounds; round++) {
        for (size_t i = 0; i < plan->count; i++)
            plan->blocks[i] = must(plan_allocate(plan->sizes[i]));
        for (size_t i = 0; i < plan->count; i++)
            plan_release(plan->blocks[plan->free_order[i]]);
    }
}

static void *empty_allocate(size_t size)
{
    return (void *)size;
}

static void empty_release(void *block)
{
    (void)block;
}

static void plan_dump(const Plan *plan, void *(*allocate)(size_t), void (*release)(void *))
{
    plan_allocate = allocate;
    plan_release = release;
    plan_run(plan); /* to reach the steady state */
    CALLGRIND_ZERO_STATS;
    plan_run(plan);
    CALLGRIND_DUMP_STATS;
}

static void plan_count(const Plan *plan)
{
    CALLGRIND_START_INSTRUMENTATION;
    plan_dump(plan, empty_allocate, empty_release);
    plan_dump(plan, malloc, free);
    CALLGRIND_STOP_INSTRUMENTATION;
    printf("pairs %zu\n", plan->count * plan->rounds);
}

void run_pairs(Work work)
{
    Worker worker = worker_start(12);
    Plan plan = plan_make(&worker, work.live, work.steps, size_small);
    plan_count(&plan);
}

/* Sizes that every policy with quick lists serves from them. */
static size_t size_tiny(Worker *worker)
{
    return 8 + random_below(worker, 121);
}

void run_pairs_tiny(Work work)
{
    Worker worker = worker_start(12);
    Plan plan = plan_make(&worker, work.live, work.steps, size_tiny);
    plan_count(&plan);
}

/* Above 512 bytes, so that no policy keeps the holes on a quick list. */
enum { HOLE_LEAST = 528, HOLE_MOST = 576 };
enum { ROUND_BLOCKS = 8000, ROOMS = 200, ROOM_BLOCKS = 400 };

/* Seven requests in eight are too large for any of the small holes. */
static size_t size_past_holes(Worker *worker)
{
    if (random_below(worker, 8) == 0)
        return size_small(worker);
    return 2 * HOLE_MOST + random_below(worker, 2 * KIB);
}

/* The blocks between the holes stay to the end. */
static void *volatile last_keeper;

/* Allocates `gaps` runs of `length` blocks, each with a keeper after it. */
static uint64_t **gaps_allocate(Worker *worker, uint64_t **doomed, size_t gaps, size_t length)
{
    for (size_t gap = 0; gap < gaps; gap++) {
        size_t size = HOLE_LEAST + random_below(worker, HOLE_MOST - HOLE_LEAST + 1);
        for (size_t i = 0; i < length; i++)
            *doomed++ = must(malloc(size));
        last_keeper = must(malloc(size));
    }
    return doomed;
}

/* work.live small holes, with the few roomy ones in their middle: a list walk from either end
 * would pass half of them. A round asks for more than the top of the heap has spare. */
void run_holes(Work work)
{
    Worker worker = worker_start(13);
    Plan plan = plan_make(&worker, ROUND_BLOCKS, work.steps, size_past_holes);
    uint64_t **doomed = slots_map(work.live + ROOMS * ROOM_BLOCKS);
    uint64_t **end = gaps_allocate(&worker, doomed, work.live / 2, 1);
    end = gaps_allocate(&worker, end, ROOMS, ROOM_BLOCKS);
    end = gaps_allocate(&worker, end, work.live - work.live / 2, 1);
    while (doomed < end)
        free(*doomed++);
    plan_count(&plan);
}
