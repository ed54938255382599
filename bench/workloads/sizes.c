/* Workloads on one thread whose point is the sizes that they ask for. */
#include "bench/workloads/workload.h"

typedef uint64_t *Renewal(Worker *worker, uint64_t *old);

static inline void renew_at_random(Work work, uint64_t seed, Renewal *renew)
{
    Worker worker = worker_start(seed);
    uint64_t **slots = slots_map(work.live);
    for (size_t step = 0; step < work.steps; step++) {
        uint64_t **slot = &slots[random_below(&worker, work.live)];
        *slot = renew(&worker, *slot);
    }
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);
}

/* 16 bytes to 1 MiB. Each doubling of size holds about the same number of bytes. */
static uint64_t *renew_mixed(Worker *worker, uint64_t *old)
{
    block_delete(worker, old);
    return block_new(worker, size_heavy_tail(worker, 16, 16));
}

void run_mixed(Work work)
{
    renew_at_random(work, 4, renew_mixed);
}

/* 64 KiB to 32 MiB. */
static uint64_t *renew_buffer(Worker *worker, uint64_t *old)
{
    block_delete(worker, old);
    return block_new(worker, size_heavy_tail(worker, 64 * KIB, 9));
}

void run_buffers(Work work)
{
    renew_at_random(work, 5, renew_buffer);
}

/* Zeroed tables of 32 bytes to 2 MiB. Every cache line is read, then written. */
static uint64_t *renew_zeroed(Worker *worker, uint64_t *old)
{
    block_delete(worker, old);
    size_t words = size_heavy_tail(worker, 4, 16);
    uint64_t *block = must(calloc(words, sizeof *block));
    uint64_t seen = block[words - 1];
    for (size_t word = 0; word < words; word += CACHE_LINE / sizeof *block)
        seen |= block[word];
    if (seen != 0)
        workload_fail("calloc returned memory that is not zero");
    return block_fill(worker, block, words * sizeof *block);
}

void run_calloc(Work work)
{
    renew_at_random(work, 6, renew_zeroed);
}

/* A buffer that is appended to until it reaches its goal. */
typedef struct {
    uint64_t *words;
    size_t count;
    size_t goal;
} Growing;

static void growing_append(Worker *worker, Growing *buffer, size_t more)
{
    buffer->words = must(realloc(buffer->words, (buffer->count + more) * sizeof(uint64_t)));
    uint64_t value = random_next(worker);
    for (size_t i = 0; i < more; i++)
        buffer->words[buffer->count + i] = value;
    buffer->count += more;
    worker->written += value * more;
}

static void growing_finish(Worker *worker, Growing *buffer)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < buffer->count; i++)
        sum += buffer->words[i];
    worker->read += sum;
    free(buffer->words);
    *buffer = (Growing){.goal = size_heavy_tail(worker, 16, 16)};
}

/* Buffers grow side by side to between 128 bytes and 8 MiB. Half grow like strings, by a short
 * piece or an eighth; half like vectors, by half their size. */
void run_realloc(Work work)
{
    Worker worker = worker_start(7);
    Growing *buffers = table_map(work.live, sizeof *buffers);
    for (size_t step = 0; step < work.steps; step++) {
        size_t index = random_below(&worker, work.live);
        Growing *buffer = &buffers[index];
        if (buffer->count >= buffer->goal)
            growing_finish(&worker, buffer);
        size_t share = index % 2 == 0 ? buffer->count / 8 : buffer->count / 2;
        growing_append(&worker, buffer, 1 + share + random_below(&worker, 4));
    }
    for (size_t i = 0; i < work.live; i++)
        growing_finish(&worker, &buffers[i]);
    worker_retire(worker);
}

/* Each phase allocates about the same bytes in its own range of sizes. Then nine blocks in ten
 * die, and the survivors lie scattered through the space that the next phase needs. */
void run_phases(Work work)
{
    static const size_t least_sizes[] = {16, 200, 48, 1500, 24, 500, 96, 6000};
    enum { PHASE_KINDS = sizeof least_sizes / sizeof *least_sizes };
    Worker worker = worker_start(8);
    uint64_t **slots = slots_map(2 * work.live);
    size_t held = 0;
    for (size_t done = 0, phase = 0; done < work.steps; phase++) {
        size_t least = least_sizes[phase % PHASE_KINDS];
        size_t count = 1 + (work.live - 1) * least_sizes[0] / least;
        for (size_t i = 0; i < count && held < 2 * work.live; i++)
            slots[held++] = block_new(&worker, least + random_below(&worker, least));
        done += count;

        size_t kept = 0;
        for (size_t i = 0; i < held; i++) {
            if (random_below(&worker, 10) == 0)
                slots[kept++] = slots[i];
            else
                block_delete(&worker, slots[i]);
        }
        held = kept;
    }
    slots_clear(&worker, slots, held);
    worker_retire(worker);
}
