/* The program's memory is the program's: its live blocks, and whatever it maps for itself. */
#include "tests/preload/seccomp.h"
#include "tests/preload/support.h"

#include <stdatomic.h>
#include <sys/mman.h>

static void *sleep_for_ever(void *unused)
{
    for (;;)
        pause();
    return unused;
}

/* A wait on a word of the program's could take the wake-up that was meant for its own waiter. */
static void growing_heap_waits_on_no_word(void)
{
    thread_start(sleep_for_ever, NULL);
    seccomp_forbid(SYS_futex);
    for (size_t size = 20000; size <= 20 * MIB; size *= 10)
        for (size_t bytes = 0; bytes < 24 * MIB; bytes += size)
            CHECK(realloc(new_filled(size, 0), size + size / 2));
}

static void protect_inside(char *block, size_t size, int protection)
{
    size_t start = align_up((size_t)block, page_size());
    size_t end = align_down((size_t)block + size, page_size());
    CHECK(start >= end || mprotect((void *)start, end - start, protection) == 0);
}

static void protected_blocks_are_measured_and_left_alone(void)
{
    char *blocks[200];
    for (size_t size = page_size(); size <= MIB; size += size / 2) {
        /* The second round gets blocks that have been through the caches. */
        for (int round = 0; round < 2; round++) {
            size_t count = size_min(COUNT_OF(blocks), 4 * MIB / size);
            for (size_t i = 0; i < count; i++) {
                CHECK((blocks[i] = i % 2 ? malloc(size) : aligned_alloc(page_size(), size)));
                protect_inside(blocks[i], size, PROT_NONE);
                CHECK_SIZE(malloc_usable_size(blocks[i]), >=, size);
            }
            churn(size, 50);
            trim();
            CHECK(mallinfo2().uordblks + mallinfo2().hblkhd);
            for (size_t i = 0; i < count; i++) {
                protect_inside(blocks[i], size, PROT_READ | PROT_WRITE);
                free(blocks[i]);
            }
        }
    }
}

static void measure_a_freed_stack(void)
{
    void *stack = NULL;
    for (int i = 0; i < 20; i++)
        free(hide(stack = aligned_alloc(page_size(), 4 * page_size())));
    CHECK(malloc_usable_size(stack));
}

/* Takes every free address above `floor`, as a WebAssembly host may. */
static void reserve_above(const char *floor)
{
    for (size_t bytes = 1024 * GIB; bytes >= MIB;) {
        char *at = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (at != MAP_FAILED && at > floor)
            continue;
        CHECK(at == MAP_FAILED || munmap(at, bytes) == 0);
        bytes /= 2;
    }
}

static void mapping_does_not_land_in_a_hole(void)
{
    void *chain = chain_new(2000, 60000), *survivor = new_filled(200000, 1);
    chain_free(chain);
    trim();
    reserve_above(survivor);
    free_filled(new_filled(40 * MIB, 2), 2, 40 * MIB);
    free_filled(survivor, 1, 200000);
}

static atomic_bool stop;

/* Under the pool, each trim unmaps the slots of the thread's bins, which are 256 KiB long. */
static void *keep_trimming(void *unused)
{
    while (!stop) {
        for (int round = 0; round < 8; round++)
            chain_free(chain_new(1000, 100));
        trim();
    }
    return unused;
}

/* The trim clears up after the thread that the fork left behind. */
static void map_and_inherit_the_record(void)
{
    char *pages = mmap(NULL, 256 * KIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    chain_free(chain_new(10, 100000));
    trim();
    memset(pages, 1, 256 * KIB);
}

static void child_unmaps_nothing_a_second_time(void)
{
    pthread_t thread = thread_start(keep_trimming, NULL);
    for (size_t forks = scaled(40, 4000); forks > 0; forks--)
        in_child(map_and_inherit_the_record);
    stop = true;
    thread_finish(thread);
}

const TestCase test_cases[] = {
    {CASE(growing_heap_waits_on_no_word), .flags = NOT_EMULATED},
    {CASE(protected_blocks_are_measured_and_left_alone)},
    {CASE(measure_a_freed_stack), .flags = ABORTS | NOT_GLIBC,
     .output = "^fitalloc: (double free|invalid pointer): "},
    {CASE(mapping_does_not_land_in_a_hole), .flags = NOT_EMULATED},
    {CASE(child_unmaps_nothing_a_second_time), .flags = NOT_EMULATED},
    {0},
};
