/* Resident memory in the shapes that services have, beside that of the same case on glibc. */
#include "tests/preload/support.h"

#include <sys/resource.h>

/* Prints one line of the subject's output. */
static void report(size_t label)
{
    char line[64];
    int length = snprintf(line, sizeof line, "%zu resident %zu\n", label, resident_bytes());
    CHECK(write(STDOUT_FILENO, line, length) == length);
}

/* The bounds of docs/memory.md, for barely written blocks of a size. */
static size_t percent_of_glibc(size_t size)
{
    return size < 32 * KIB || size > 260 * KIB ? 125 : size <= 128 * KIB ? 160 : 200;
}

static void compare_lines(const Outcome *outcome, size_t allowance)
{
    Outcome glibc;
    rerun_on_glibc(&glibc);
    const char *ours = outcome->output, *theirs = glibc.output;
    for (; *ours; ours = strchr(ours, '\n') + 1, theirs = strchr(theirs, '\n') + 1) {
        size_t percent = percent_of_glibc(strtoul(ours, NULL, 10));
        CHECK_SIZE(number_after(ours, "resident"), <=,
                   number_after(theirs, "resident") * percent / 100 + allowance);
    }
}

static void within_a_quarter(const Outcome *outcome)
{
    compare_lines(outcome, 0);
}

static void within_a_quarter_and_6_mib(const Outcome *outcome)
{
    compare_lines(outcome, 6 * MIB);
}

/* Or, for blocks of 32 to 260 KiB, within their wider bounds. */
static void within_a_quarter_and_16_mib(const Outcome *outcome)
{
    compare_lines(outcome, 16 * MIB);
}

static size_t buffer_bytes(void)
{
    return scaled(128, 1024) * MIB;
}

static size_t buffer_size, state_size;

/* Each connection has a state that it fills, and a buffer of which it uses the start. */
static void open_connections(void)
{
    for (size_t count = buffer_bytes() / (buffer_size + state_size); count > 0; count--) {
        CHECK(!state_size || new_filled(state_size, 1));
        void *buffer = malloc(buffer_size);
        CHECK(buffer);
        memset(buffer, 1, 100);
    }
    report(buffer_size);
}

static void partly_written_blocks(void)
{
    static const size_t sizes[] = {8 * KIB,   20 * KIB,  32 * KIB, 64 * KIB,
                                   250 * KIB, 300 * KIB, 5 * MIB};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        buffer_size = sizes[i];
        in_child(open_connections);
    }
}

static void partly_written_blocks_between_filled_ones(void)
{
    static const size_t sizes[][2] = {{16 * KIB, 200}, {128 * KIB, 3000}, {MIB, 40000}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        buffer_size = sizes[i][0];
        state_size = sizes[i][1];
        in_child(open_connections);
    }
}

static void sparse_tables(void)
{
    const size_t size = scaled(256, 1024) * MIB;
    for (size_t round = 0; round < 3; round++) {
        char *table = round == 1 ? calloc(1, size) : malloc(size);
        CHECK(table);
        for (size_t offset = 0; offset < size; offset += MIB)
            table[offset] = 1;
        report(round);
        CHECK(new_filled(round ? 8 * MIB : 100000, 1)); /* proves nothing about the next table */
    }
}

static void partly_written_blocks_that_grow(void)
{
    char *buffers[400];
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        memset(buffers[i] = malloc(MIB), 1, 100);
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        CHECK(holds(realloc(buffers[i], 2 * MIB), 1, 100));
    report(0);
}

/* Each passes through many sizes, and is freed at one that no request ever starts with. */
static void strings_that_grow_one_after_another(void)
{
    char *kept[500] = {0};
    struct rusage usage;
    for (size_t i = 0; i < scaled(500000, 2000000); i++) {
        uint64_t random = bits_mix(i);
        size_t goal = (256 + random % 256) << bit_lowest(random >> 8 | 512);
        char *text = NULL;
        for (size_t length = 0, more; length < goal; length += more) {
            more = 64 + length / 16;
            CHECK(text = realloc(text, length + more));
            memset(text + length, 1, more);
        }
        free(kept[i % COUNT_OF(kept)]);
        kept[i % COUNT_OF(kept)] = text;
    }
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    CHECK_SIZE(usage.ru_maxrss * KIB, <=, 16 * MIB);
}

static pthread_barrier_t all_served;

static void *serve_once_and_wait(void *unused)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    CHECK(pthread_mutex_lock(&turn) == 0);
    for (size_t size = 16; size <= 32 * KIB; size += size / 8 + 16)
        chain_free(chain_new(8, size));
    CHECK(pthread_mutex_unlock(&turn) == 0);
    pthread_barrier_wait(&all_served);
    pause();
    return unused;
}

static void waiting_threads_that_hold_nothing(void)
{
    const size_t count = scaled(300, 1000);
    CHECK(pthread_barrier_init(&all_served, NULL, count + 1) == 0);
    for (size_t i = 0; i < count; i++)
        thread_start(serve_once_and_wait, NULL);
    pthread_barrier_wait(&all_served);
    report(0);
}

static void trim_after_most_blocks_are_freed_at_random(void)
{
    const size_t count = scaled(80000, 280000);
    void **blocks = malloc(count * sizeof *blocks);
    for (size_t i = 0; i < count; i++)
        blocks[i] = new_filled(512 + bits_mix(i) % 1536, (uint8_t)i);
    for (size_t i = 0; i < count; i++) {
        size_t chosen = i * 1000003 % count; /* the factor is prime, so each comes once */
        if (bits_mix(count + chosen) % 32)
            free(blocks[chosen]);
    }
    trim();
    report(0);
    for (size_t i = 0; i < count; i++)
        CHECK(bits_mix(count + i) % 32 || holds(blocks[i], (uint8_t)i, 512 + bits_mix(i) % 1536));
}

enum { BURST_THREADS = 4 };

static size_t burst_size;
static pthread_barrier_t step;

static void *burst_and_sleep(void *unused)
{
    void *chain = chain_new(scaled(200, 500) * MIB / BURST_THREADS / burst_size, burst_size);
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    chain_free(chain);
    pthread_barrier_wait(&step);
    pause();
    return unused;
}

/* Nothing calls the allocator after the last free, so that free must have done it. */
static void burst_in_threads_by(void *(*burst)(void *))
{
    CHECK(pthread_barrier_init(&step, NULL, BURST_THREADS + 1) == 0);
    for (uintptr_t i = 0; i < BURST_THREADS; i++)
        thread_start(burst, (void *)(i << 32));
    pthread_barrier_wait(&step);
    size_t peak = resident_bytes();
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    CHECK_SIZE(resident_bytes(), <=, peak / 10);
}

static void burst_in_threads(void)
{
    burst_in_threads_by(burst_and_sleep);
}

static void burst_alone(void)
{
    void *chain = chain_new(scaled(200, 500) * MIB / burst_size, burst_size);
    size_t peak = resident_bytes();
    chain_free(chain);
    CHECK_SIZE(resident_bytes(), <=, peak / 10);
}

static void burst_of_large_blocks_is_gone_before_a_sleep(void)
{
    burst_size = 512 * KIB;
    in_child(burst_alone);
    in_child(burst_in_threads);
}

static void burst_of_small_blocks_is_gone_before_a_sleep(void)
{
    burst_size = 1000;
    in_child(burst_alone);
    burst_size = 6000;
    in_child(burst_in_threads);
}

static bool takes_turns;

/* The blocks are freed in an order that has nothing to do with their addresses. */
static void *mixed_burst_and_sleep(void *seed)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    const size_t count = scaled(30000, 60000);
    void **blocks = malloc(count * sizeof *blocks);
    for (size_t i = 0; i < count; i++) {
        uint64_t random = bits_mix((uintptr_t)seed + i);
        blocks[i] = new_filled(16 + (random >> 8) % (64 << random % 9), 1);
    }
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    CHECK(!takes_turns || pthread_mutex_lock(&turn) == 0);
    for (size_t i = 0; i < count; i++)
        free(blocks[i * 1000003 % count]);
    free(blocks);
    CHECK(!takes_turns || pthread_mutex_unlock(&turn) == 0);
    pthread_barrier_wait(&step);
    pause();
    return NULL;
}

static void burst_of_mixed_blocks_is_gone_before_a_sleep(void)
{
    burst_in_threads_by(mixed_burst_and_sleep);
}

/* The first thread to finish leaves the heap within its budget, as the others still fill it. */
static void burst_in_one_heap_is_gone_when_its_threads_free_in_turn(void)
{
    CHECK(mallopt(M_ARENA_MAX, 1));
    takes_turns = true;
    burst_in_threads_by(mixed_burst_and_sleep);
}

static void scattered_survivors_keep_half_as_much_again_as_after_a_trim(void)
{
    static void *blocks[500000];
    const size_t count = COUNT_OF(blocks);
    memset(blocks, 0, sizeof blocks);
    size_t before = resident_bytes();
    for (size_t i = 0; i < count; i++)
        blocks[i] = new_filled(400, 1);
    for (size_t i = 0; i < count; i++)
        if (bits_mix(i) % 20)
            free(blocks[i]);
    size_t asleep = resident_bytes() - before;
    trim();
    CHECK_SIZE(asleep, <=, (resident_bytes() - before) * 3 / 2);
}

#define BESIDE_GLIBC(bound)                                                                        \
    .flags = NOT_EMULATED, .output = "^([0-9]+ resident [0-9]+\n)+$", .verify = (bound)

const TestCase test_cases[] = {
    {CASE(partly_written_blocks), BESIDE_GLIBC(within_a_quarter_and_16_mib)},
    {CASE(partly_written_blocks_between_filled_ones), BESIDE_GLIBC(within_a_quarter_and_16_mib)},
    {CASE(sparse_tables), BESIDE_GLIBC(within_a_quarter_and_16_mib)},
    {CASE(partly_written_blocks_that_grow), BESIDE_GLIBC(within_a_quarter_and_6_mib)},
    {CASE(strings_that_grow_one_after_another), .flags = NOT_EMULATED},
    {CASE(waiting_threads_that_hold_nothing), BESIDE_GLIBC(within_a_quarter)},
    {CASE(trim_after_most_blocks_are_freed_at_random), BESIDE_GLIBC(within_a_quarter)},
    {CASE(burst_of_large_blocks_is_gone_before_a_sleep), .flags = NOT_EMULATED},
    {CASE(burst_of_small_blocks_is_gone_before_a_sleep), .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(burst_of_mixed_blocks_is_gone_before_a_sleep), .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(burst_in_one_heap_is_gone_when_its_threads_free_in_turn),
     .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(scattered_survivors_keep_half_as_much_again_as_after_a_trim),
     .flags = NOT_GLIBC | NOT_EMULATED},
    {0},
};
