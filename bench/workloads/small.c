/* Small blocks on one thread, freed in stack, queue or random order. */
#include "bench/workloads/workload.h"

/* The stack fills, then falls to a random depth and fills again. */
void run_stack(Work work)
{
    Worker worker = worker_start(1);
    uint64_t **slots = slots_map(work.live);
    size_t depth = 0;
    for (size_t done = 0; done < work.steps;) {
        slots_fill_small(&worker, slots + depth, work.live - depth);
        done += work.live - depth;
        size_t floor = done < work.steps ? random_below(&worker, work.live) : 0;
        for (depth = work.live; depth > floor; depth--)
            block_delete(&worker, slots[depth - 1]);
    }
    worker_retire(worker);
}

void run_queue(Work work)
{
    Worker worker = worker_start(2);
    uint64_t **slots = slots_map(work.live);
    size_t oldest = 0;
    for (size_t step = 0; step < work.steps; step++) {
        block_delete(&worker, slots[oldest]);
        slots[oldest] = block_new(&worker, size_small(&worker));
        oldest = oldest + 1 == work.live ? 0 : oldest + 1;
    }
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);
}

void run_random(Work work)
{
    Worker worker = worker_start(3);
    uint64_t **slots = slots_map(work.live);
    slots_fill_small(&worker, slots, work.live);
    if (work.steps > work.live)
        slots_replace_small(&worker, slots, work.live, work.steps - work.live);
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);
}
