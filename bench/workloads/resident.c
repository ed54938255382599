/* Resident memory over time: is it given back, and does it stay flat? */
#include "bench/workloads/workload.h"

#include <malloc.h>
#include <stdio.h>
#include <unistd.h>

typedef struct {
    uint64_t **survivors;
    size_t survivor_count;
    double peak_mib;
} Burst;

/* Allocates `mebibytes` of blocks from 16 to 512 bytes, then frees all but one in each MiB. */
static Burst burst_run(Worker *worker, size_t mebibytes)
{
    enum { LEAST = 16, MOST = 512 };
    size_t capacity = mebibytes * (MIB / LEAST), count = 0;
    uint64_t **doomed = slots_map(capacity);
    Burst burst = {.survivors = slots_map(mebibytes), .survivor_count = mebibytes};
    for (size_t i = 0; i < mebibytes; i++) {
        burst.survivors[i] = block_new(worker, LEAST + random_below(worker, MOST - LEAST));
        for (size_t bytes = 0; bytes < MIB; count++) {
            size_t size = LEAST + random_below(worker, MOST - LEAST);
            doomed[count] = block_new(worker, size);
            bytes += size;
        }
    }
    burst.peak_mib = resident_mib() - (double)(count * sizeof *doomed) / MIB;
    slots_clear(worker, doomed, count);
    table_unmap(doomed, capacity, sizeof *doomed);
    return burst;
}

static double burst_percent_kept(const Burst *burst)
{
    return 100 * resident_mib() / burst->peak_mib;
}

static void burst_finish(Worker worker, const Burst *burst)
{
    printf("kept_percent %.2f\n", burst_percent_kept(burst));
    slots_clear(&worker, burst->survivors, burst->survivor_count);
    worker_retire(worker);
}

/* work.live is the burst in MiB. */
void run_release_trim(Work work)
{
    Worker worker = worker_start(14);
    Burst burst = burst_run(&worker, work.live);
    malloc_trim(0);
    burst_finish(worker, &burst);
}

/* After the burst, ten small blocks a millisecond for work.steps milliseconds, or until RSS is
 * well under the target. */
void run_release_unasked(Work work)
{
    enum { LIGHT_LIVE = 256, TICK_MS = 10, TICK_BLOCKS = 100, SETTLED_PERCENT = 10 };
    Worker worker = worker_start(15);
    Burst burst = burst_run(&worker, work.live);
    uint64_t *slots[LIGHT_LIVE] = {0};
    uint64_t start = clock_ns(), waited_ms = 0;
    while (waited_ms < work.steps && burst_percent_kept(&burst) > SETTLED_PERCENT) {
        slots_replace_small(&worker, slots, LIGHT_LIVE, TICK_BLOCKS);
        sleep_ms(TICK_MS);
        waited_ms = (clock_ns() - start) / 1000000;
    }
    slots_clear(&worker, slots, LIGHT_LIVE);
    burst_finish(worker, &burst);
    printf("waited_s %.2f\n", (double)waited_ms / 1000);
}

/* The highest RSS in the first quarter of a run, and in the whole of it. */
static double early_peak, whole_peak;

static void growth_watch(size_t done, size_t total)
{
    enum { SAMPLES = 200 };
    if (done % (1 + total / SAMPLES) != 0 && done != total)
        return;
    double resident = resident_mib();
    if (resident > whole_peak)
        whole_peak = resident;
    if (done <= total / 4 || early_peak == 0)
        early_peak = whole_peak;
}

static void growth_print(void)
{
    printf("growth_mib %.2f\npeak_mib %.2f\n", whole_peak - early_peak, whole_peak);
}

void run_flat_handoff(Work work)
{
    handoff_watched(work, growth_watch);
    growth_print();
}

typedef struct {
    uint64_t **slots;
    size_t lane_length, started;
} Relay;

static void short_thread(size_t index, void *shared)
{
    enum { OWN_BLOCKS = 16, LEFT_BLOCKS = 4 };
    const Relay *relay = shared;
    Worker worker = worker_start(relay->started + index);
    uint64_t *own[OWN_BLOCKS];
    slots_fill_small(&worker, own, OWN_BLOCKS);
    slots_replace_small(&worker, relay->slots + index * relay->lane_length, relay->lane_length,
                        LEFT_BLOCKS);
    slots_clear(&worker, own, OWN_BLOCKS);
    worker_retire(worker);
}

/* work.steps threads in all. Each leaves a few blocks for later ones to free. */
void run_flat_threads(Work work)
{
    Worker worker = worker_start(16);
    Relay relay = {.slots = slots_map(work.live), .lane_length = work.live / work.threads};
    size_t generations = 1 + (work.steps - 1) / work.threads;
    for (size_t done = 1; done <= generations; done++, relay.started += work.threads) {
        threads_run(work.threads, short_thread, &relay);
        growth_watch(done, generations);
    }
    slots_clear(&worker, relay.slots, work.live);
    worker_retire(worker);
    growth_print();
}
