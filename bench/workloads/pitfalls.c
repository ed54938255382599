/* Ordinary habits of programs on which some allocators are many times slower than glibc. */
#include "bench/workloads/steady.h"
#include "bench/workloads/workload.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

/* work.live blocks of work.steps bytes. */
typedef struct {
    Work work;
    uint64_t **blocks;
    size_t rounds;
} Blocks;

static Blocks blocks_start(Work work)
{
    return (Blocks){.work = work, .blocks = slots_map(work.live)};
}

static size_t row_length(const Blocks *matrix)
{
    return matrix->work.steps / sizeof(uint64_t);
}

static size_t columns_walk(void *state)
{
    enum { COLUMNS = 64 };
    Blocks *matrix = state;
    size_t rows = matrix->work.live;
    uint64_t *const *blocks = matrix->blocks;
    for (size_t done = 0; done < COLUMNS; done++) {
        size_t column = matrix->rounds++ % row_length(matrix);
        for (size_t row = 0; row < rows; row++)
            blocks[row][column]++;
    }
    return COLUMNS * rows;
}

/* A matrix with a block for each row, walked by column. Rows that lie a multiple of a large power
 * of two apart fall into a few of the cache's sets. */
void run_matrix(Work work)
{
    Blocks matrix = blocks_start(work);
    if (row_length(&matrix) == 0)
        workload_fail("STEPS is the size of a row here, and must be at least 8");
    for (size_t row = 0; row < work.live; row++)
        matrix.blocks[row] = memset(must(malloc(work.steps)), 0, work.steps);
    printf("ns_per_element %.3f\n", steady_ns(columns_walk, &matrix, 1));
    for (size_t row = 0; row < work.live; row++) {
        if (matrix.blocks[row][0] != 1 + (matrix.rounds - 1) / row_length(&matrix))
            workload_fail("a live block was overwritten");
    }
}

static size_t burst_repeat(void *state)
{
    enum { PAGE_BYTES = 4 * KIB };
    static void *survivor;
    const Blocks *burst = state;
    for (size_t i = 0; i < burst->work.live; i++) {
        char *block = must(malloc(burst->work.steps));
        for (size_t byte = 0; byte < burst->work.steps; byte += PAGE_BYTES)
            block[byte] = 1;
        burst->blocks[i] = (uint64_t *)block;
    }
    if (survivor == NULL)
        survivor = must(malloc(burst->work.steps));
    for (size_t i = 0; i < burst->work.live; i++)
        free(burst->blocks[i]);
    return 1;
}

/* A frame loop that builds and drops the same blocks again and again, below one that stays. */
void run_burst_repeat(Work work)
{
    enum { WARM_ROUNDS = 10 };
    Blocks burst = blocks_start(work);
    printf("ms_per_round %.4f\n", steady_ns(burst_repeat, &burst, WARM_ROUNDS) / 1e6);
}

static size_t requests_serve(void *worker)
{
    enum { REQUESTS = 16, BLOCKS = 8 };
    for (size_t request = 0; request < REQUESTS; request++) {
        uint64_t *blocks[BLOCKS];
        for (size_t i = 0; i < BLOCKS; i++)
            blocks[i] = block_new(worker, 40 + 50 * i);
        slots_clear(worker, blocks, BLOCKS);
        malloc_trim(0);
    }
    return REQUESTS;
}

static atomic_bool is_over;

static void server_run(size_t index, void *unused)
{
    (void)unused;
    Worker worker = worker_start(500 + index);
    if (index == 0) {
        printf("us_per_request %.3f\n", steady_ns(requests_serve, &worker, 1) / 1e3);
        is_over = true;
    }
    while (!is_over)
        requests_serve(&worker);
    worker_retire(worker);
}

/* Each thread calls malloc_trim after every request. The figure is one thread's. */
void run_trim_each(Work work)
{
    threads_run(work.threads, server_run, NULL);
}
