/* The cells of the sweep: one pattern of calls on blocks of about one size, in a steady state.
 * work.live is the bytes to hold, and work.steps the size, which varies by a quarter either way. */
#include "bench/workloads/steady.h"
#include "bench/workloads/workload.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

enum { PAGE_BYTES = 4 * KIB, LEAST_SIZE = 16, LEAST_BLOCKS = 8, WARM_ROUNDS = 3 };

typedef struct {
    Worker worker;
    size_t size;
    size_t count; /* of the blocks held */
    size_t stint; /* the blocks between two readings of the clock */
    uint64_t **slots;
} Cell;

static Cell cell_start(Work work, size_t alignment)
{
    enum { STINT_BYTES = MIB };
    if (work.steps < LEAST_SIZE)
        workload_fail("STEPS is the size of a block here, and must be at least 16");
    size_t count = work.live / (work.steps > alignment ? work.steps : alignment);
    count = count > LEAST_BLOCKS ? count : LEAST_BLOCKS;
    return (Cell){.worker = worker_start(26),
                  .size = work.steps,
                  .count = count,
                  .stint = 1 + STINT_BYTES / work.steps,
                  .slots = slots_map(count)};
}

static void cell_time(Cell *cell, Stint *stint)
{
    printf("ns_per_block %.2f\n", steady_ns(stint, cell, WARM_ROUNDS * cell->count));
}

static void cell_run(Work work, Stint *stint, size_t alignment)
{
    Cell cell = cell_start(work, alignment);
    cell_time(&cell, stint);
    slots_clear(&cell.worker, cell.slots, cell.count);
    worker_retire(cell.worker);
}

static inline size_t size_near(Worker *worker, size_t size)
{
    return size - size / 4 + random_below(worker, size / 2);
}

/* Marks a block as block_fill does, but once in each page. */
static inline uint64_t *block_touch(Worker *worker, void *memory, size_t size)
{
    uint64_t *block = must(memory), mark = worker->random << 32 | size;
    size_t last = mark_last_word(size);
    for (size_t word = 0; word < last; word += PAGE_BYTES / sizeof *block)
        block[word] = mark;
    block[last] = mark;
    worker->written += mark;
    return block;
}

typedef uint64_t *Maker(Worker *worker, size_t size);

static inline uint64_t *make_plain(Worker *worker, size_t size)
{
    return block_touch(worker, malloc(size), size);
}

static inline uint64_t *make_zeroed(Worker *worker, size_t size)
{
    uint64_t *block = must(calloc(1, size));
    if (block[0] != 0 || block[mark_last_word(size)] != 0)
        workload_fail("calloc returned memory that is not zero");
    return block_touch(worker, block, size);
}

static inline uint64_t *make_on_line(Worker *worker, size_t size)
{
    return block_touch(worker, aligned_new(CACHE_LINE, size), size);
}

static inline uint64_t *make_on_page(Worker *worker, size_t size)
{
    return block_touch(worker, aligned_new(PAGE_BYTES, size), size);
}

/* From a sixteenth of its size, by half at a time, writing to the pages that each step adds. */
static inline uint64_t *make_grown(Worker *worker, size_t size)
{
    size_t length = sizeof(uint64_t) + size / 16;
    char *block = must(malloc(length));
    block[0] = 1;
    for (size_t written = PAGE_BYTES; length < size;) {
        for (; written < length; written += PAGE_BYTES)
            block[written] = 1;
        length = length + length / 2 < size ? length + length / 2 : size;
        block = must(realloc(block, length));
    }
    if (block[0] != 1)
        workload_fail("a block did not hold its contents across realloc");
    return block_touch(worker, block, size);
}

/* The stints work on a copy of the worker, which the compiler can keep in registers. */
static size_t stint_pair(void *state)
{
    Cell *cell = state;
    Worker worker = cell->worker;
    for (size_t left = cell->stint, size = cell->size; left > 0; left--)
        block_delete(&worker, make_plain(&worker, size_near(&worker, size)));
    cell->worker = worker;
    return cell->stint;
}

static size_t stint_batch(void *state)
{
    Cell cell = *(Cell *)state;
    for (size_t i = 0; i < cell.count; i++)
        cell.slots[i] = make_plain(&cell.worker, size_near(&cell.worker, cell.size));
    slots_clear(&cell.worker, cell.slots, cell.count);
    *(Cell *)state = cell;
    return cell.count;
}

static inline size_t replace_at_random(Cell *state, Maker *make)
{
    Cell cell = *state;
    for (size_t i = 0; i < cell.stint; i++) {
        uint64_t **slot = &cell.slots[random_below(&cell.worker, cell.count)];
        block_delete(&cell.worker, *slot);
        *slot = make(&cell.worker, size_near(&cell.worker, cell.size));
    }
    *state = cell;
    return cell.stint;
}

#define REPLACING(pattern, make, alignment)                                                        \
    static size_t stint_##pattern(void *state)                                                     \
    {                                                                                              \
        return replace_at_random(state, make);                                                     \
    }                                                                                              \
    void run_sweep_##pattern(Work work)                                                            \
    {                                                                                              \
        cell_run(work, stint_##pattern, alignment);                                                \
    }

REPLACING(replace, make_plain, 0)
REPLACING(calloc, make_zeroed, 0)
REPLACING(align64, make_on_line, CACHE_LINE)
REPLACING(align4k, make_on_page, PAGE_BYTES)
REPLACING(realloc, make_grown, 0)

void run_sweep_pair(Work work)
{
    cell_run(work, stint_pair, 0);
}

void run_sweep_batch(Work work)
{
    cell_run(work, stint_batch, 0);
}

/* The slots are a ring of parts. One thread fills a part, and the other frees it. The release of
 * either count hands the part over. */
enum { RING_PARTS = LEAST_BLOCKS };
static _Alignas(CACHE_LINE) _Atomic size_t parts_filled;
static _Alignas(CACHE_LINE) _Atomic size_t parts_freed;
static atomic_bool is_over;

static uint64_t **ring_part(const Cell *cell, size_t number)
{
    return cell->slots + number % RING_PARTS * (cell->count / RING_PARTS);
}

static size_t stint_remote(void *state)
{
    Cell cell = *(Cell *)state;
    while (parts_filled - parts_freed == RING_PARTS)
        sched_yield();
    uint64_t **part = ring_part(&cell, parts_filled);
    for (size_t i = 0; i < cell.count / RING_PARTS; i++)
        part[i] = make_plain(&cell.worker, size_near(&cell.worker, cell.size));
    parts_filled++;
    *(Cell *)state = cell;
    return cell.count / RING_PARTS;
}

static void *ring_drain(void *state)
{
    Cell *cell = state;
    while (!is_over || parts_freed < parts_filled) {
        if (parts_freed == parts_filled) {
            sched_yield();
            continue;
        }
        Worker worker = {0};
        slots_clear(&worker, ring_part(cell, parts_freed), cell->count / RING_PARTS);
        worker_retire(worker);
        parts_freed++;
    }
    return NULL;
}

void run_sweep_remote(Work work)
{
    static Cell consumer;
    Cell producer = consumer = cell_start(work, 0);
    pthread_t thread = thread_start(ring_drain, &consumer);
    cell_time(&producer, stint_remote);
    is_over = true;
    pthread_join(thread, NULL);
    worker_retire(producer.worker);
}
