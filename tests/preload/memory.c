/* Memory over time. With FULL_SIZE in the environment, each case runs at the documented size. */
#include "tests/preload/support.h"

#include <stdatomic.h>
#include <sys/socket.h>

/* Frees a burst of small blocks but for one in each MiB. Returns the peak of resident bytes. */
static size_t burst_with_survivors(void)
{
    const size_t size = 256, per_mib = MIB / size;
    void *chain = chain_new(scaled(40, 1024) * per_mib, size);
    size_t peak = resident_bytes();
    for (size_t i = 0; chain; i++) {
        void *next = *(void **)chain;
        if (i % per_mib != 0)
            free(chain);
        chain = next;
    }
    return peak;
}

static void trim_gives_a_burst_back_at_once(void)
{
    size_t peak = burst_with_survivors();
    trim();
    CHECK_SIZE(resident_bytes(), <, peak * 15 / 100);
}

static void wait_for_burst_to_go(size_t peak)
{
    for (int tick = 0; tick < 1000 && (tick % 20 || resident_bytes() >= peak * 15 / 100); tick++)
        idle_briefly();
    CHECK_SIZE(resident_bytes(), <, peak * 15 / 100);
}

static void burst_goes_back_unasked(void)
{
    wait_for_burst_to_go(burst_with_survivors());
}

static void *burst_in_thread(void *peak)
{
    *(size_t *)peak = burst_with_survivors();
    return NULL;
}

static void trim_gives_back_the_burst_of_a_finished_thread(void)
{
    size_t peak;
    in_thread(burst_in_thread, &peak);
    trim();
    CHECK_SIZE(resident_bytes(), <, peak * 15 / 100);
}

static void *_Atomic handed_over;

static void *allocate_then_sleep(void *unused)
{
    handed_over = chain_new(40 * MIB / 256, 256);
    pause();
    return unused;
}

static void trim_gives_back_blocks_freed_for_a_sleeping_thread(void)
{
    thread_start(allocate_then_sleep, NULL);
    while (!handed_over)
        usleep(1000);
    size_t peak = resident_bytes();
    chain_free(handed_over);
    trim();
    CHECK_SIZE(resident_bytes(), <, peak * 15 / 100);
}

static void *consume(void *pipe_end)
{
    for (void *chain; read(*(int *)pipe_end, &chain, sizeof chain) == sizeof chain;) {
        chain_free(chain);
        CHECK(write(*(int *)pipe_end, "", 1) == 1);
    }
    return NULL;
}

static void producer_and_consumer_stay_bounded(void)
{
    static const size_t sizes[] = {16, 144, 700, 64, 3000};
    const size_t in_flight = 2, batches = scaled(200, 20000);
    int ends[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    thread_start(consume, &ends[1]);
    size_t before = resident_bytes();
    for (size_t batch = 0; batch < batches; batch++) {
        void *chain = chain_new(1000, sizes[batch % COUNT_OF(sizes)] / 2 + 8);
        CHECK(write(ends[0], &chain, sizeof chain) == sizeof chain);
        CHECK(batch < in_flight || read(ends[0], &(char){0}, 1) == 1);
    }
    CHECK_SIZE(resident_bytes(), <, before + 10 * MIB);
}

/* Each thread frees what the one before it left, and leaves as much. */
static void *live_briefly(void *inherited)
{
    chain_free(inherited);
    for (size_t size = 16; size < 8 * KIB; size *= 2)
        chain_free(chain_new(4, size));
    return chain_new(10, 100);
}

static void short_threads_stay_bounded(void)
{
    void *chain = NULL;
    for (int i = 0; i < 100; i++)
        chain = in_thread(live_briefly, chain);
    size_t before = resident_bytes();
    for (size_t i = scaled(1500, 100000); i > 0; i--)
        chain = in_thread(live_briefly, chain);
    CHECK_SIZE(resident_bytes(), <, before + MIB);
}

static void next_phase_reuses_the_space(void)
{
    static const size_t sizes[] = {64, 144, 1024, 112, 20480, 512};
    const size_t bytes = scaled(12, 256) * MIB;
    size_t before = mapped_bytes();
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        void *chain = chain_new(bytes / sizes[i], sizes[i]);
        CHECK_SIZE(mapped_bytes(), <, before + bytes + bytes * 2 / 3);
        chain_free(chain);
    }
}

/*
 * How much of a file is resident changes from run to run with its address, so this leaves files
 * out. binary.sh bounds the library's.
 */
static void small_program_stays_small(void)
{
    for (size_t size = 16; size <= 4 * KIB; size += size / 2)
        CHECK(chain_new(10, size));
    const char *usage = file_text("/proc/self/smaps_rollup");
    CHECK_SIZE(number_after(usage, "AnonHugePages:"), ==, 0);
    dprintf(STDOUT_FILENO, "anonymous %zu", number_after(usage, "Anonymous:") * KIB);
}

static void compare_with_glibc(const Outcome *outcome)
{
    Outcome glibc;
    rerun_on_glibc(&glibc);
    CHECK_SIZE(number_after(outcome->output, "anonymous"), <,
               number_after(glibc.output, "anonymous") + 200 * KIB);
}

const TestCase test_cases[] = {
    {CASE(trim_gives_a_burst_back_at_once), .flags = NOT_EMULATED},
    {CASE(burst_goes_back_unasked), .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(trim_gives_back_the_burst_of_a_finished_thread), .flags = NOT_EMULATED},
    {CASE(trim_gives_back_blocks_freed_for_a_sleeping_thread), .flags = NOT_EMULATED},
    {CASE(producer_and_consumer_stay_bounded), .flags = NOT_EMULATED},
    {CASE(short_threads_stay_bounded), .flags = NOT_EMULATED},
    {CASE(next_phase_reuses_the_space), .flags = NOT_EMULATED},
    {CASE(small_program_stays_small), .flags = NOT_EMULATED, .output = "^anonymous [0-9]+$",
     .verify = compare_with_glibc},
    {0},
};
