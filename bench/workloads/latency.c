/* The time of single calls, while blocks of mixed sizes are replaced at random. */
#include "bench/workloads/workload.h"

#include <stdio.h>

/* One bucket a nanosecond. The last holds everything from a millisecond up. */
enum { BUCKETS = 1000 * 1000 };

typedef struct {
    size_t total;
    uint32_t counts[BUCKETS];
} Histogram;

static void histogram_add(Histogram *histogram, uint64_t nanoseconds)
{
    histogram->counts[nanoseconds < BUCKETS ? nanoseconds : BUCKETS - 1]++;
    histogram->total++;
}

static size_t histogram_quantile(const Histogram *histogram, double share)
{
    size_t bucket = 0;
    for (size_t seen = histogram->counts[0]; (double)seen < share * (double)histogram->total;)
        seen += histogram->counts[++bucket];
    return bucket;
}

void run_latency(Work work)
{
    Worker worker = worker_start(11);
    Histogram *calls = table_map(1, sizeof *calls);
    Histogram *clock_alone = table_map(1, sizeof *clock_alone);
    uint64_t **slots = slots_map(work.live);
    for (size_t step = 0; step < work.steps; step++) {
        uint64_t **slot = &slots[random_below(&worker, work.live)];
        uint64_t *old = *slot;
        size_t size = size_heavy_tail(&worker, 16, 16);
        if (old != NULL)
            block_read(&worker, old);

        uint64_t start = clock_ns();
        uint64_t ready = clock_ns();
        free(old);
        uint64_t freed = clock_ns();
        void *block = malloc(size);
        uint64_t allocated = clock_ns();

        *slot = block_fill(&worker, must(block), size);
        histogram_add(clock_alone, ready - start);
        histogram_add(calls, allocated - freed);
        if (old != NULL)
            histogram_add(calls, freed - ready);
    }
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);

    /* A usual call is shorter than a step of many clocks, so the clock's cost is not taken off. */
    printf("p50_ns %zu\n", histogram_quantile(calls, 0.5));
    printf("p99_ns %zu\n", histogram_quantile(calls, 0.99));
    printf("p99_99_ns %zu\n", histogram_quantile(calls, 0.9999));
    printf("clock_ns %zu\n", histogram_quantile(clock_alone, 0.5));
}
