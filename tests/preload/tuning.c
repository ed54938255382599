/* What mallopt's parameters do, and memory under mlockall. */
#include "tests/preload/support.h"

#include <sys/mman.h>

static void lock_all_memory(void)
{
    void *room = MAP_FAILED;
    if (mlockall(MCL_CURRENT | MCL_FUTURE) == 0)
        room = mmap(NULL, GIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        skip("this user may not lock enough memory");
    CHECK(munmap(room, GIB) == 0);
}

static void keep_all_memory(void)
{
    CHECK(mallopt(M_TRIM_THRESHOLD, -1) == 1 && mallopt(M_MMAP_MAX, 0) == 1);
}

static void carry_on_lightly(void)
{
    for (size_t i = scaled(5, 400); i > 0; i--)
        idle_briefly();
}

static void real_time_reserve_takes_no_page_fault(void)
{
    static const size_t sizes[] = {1000, 64, 20000, 300000, 12 * MIB};
    keep_all_memory();
    lock_all_memory();
    free(new_filled(64 * MIB, 1));
    carry_on_lightly();
    size_t before = page_faults();
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        chain_free(chain_new(24 * MIB / sizes[i], sizes[i]));
    CHECK_SIZE(page_faults() - before, <=, 20);
}

static void high_trim_threshold_keeps_free_memory_until_a_trim(void)
{
    CHECK(mallopt(M_TRIM_THRESHOLD, 512 * MIB) == 1);
    chain_free(chain_new(1000, 100000));
    carry_on_lightly();
    CHECK_SIZE(resident_bytes(), >, 1000 * 100000);
    trim();
    CHECK_SIZE(resident_bytes(), <, 10 * MIB);
}

/* Each round would earn the program more room to keep, if it had not asked for little. */
static void low_trim_threshold_gives_memory_back_at_once(void)
{
    CHECK(mallopt(M_TRIM_THRESHOLD, 64 * KIB) == 1);
    size_t before = resident_bytes();
    for (int round = 0; round < 5; round++) {
        chain_free(chain_new(30, 100000));
        CHECK_SIZE(resident_bytes(), <, before + MIB);
    }
}

/* Freeing a mapping raises the threshold only while the program has not set it. */
static void low_mmap_threshold_maps_smaller_blocks(void)
{
    CHECK(mallopt(M_MMAP_THRESHOLD, 64 * KIB) == 1);
    for (size_t size = 2 * MIB; size > 200 * KIB; size /= 2) {
        void *block = new_filled(size, 2);
        CHECK_SIZE(mallinfo2().hblks, ==, 1);
        free_filled(block, 2, size);
        CHECK_SIZE(mallinfo2().hblks, ==, 0);
    }
}

static void high_mmap_threshold_keeps_larger_blocks_in_the_heap(void)
{
    CHECK(mallopt(M_MMAP_THRESHOLD, 24 * MIB) == 1);
    CHECK(malloc(20 * MIB) && calloc(1, 20 * MIB));
    CHECK_SIZE(mallinfo2().hblks, ==, 0);
    CHECK(malloc(28 * MIB));
    CHECK_SIZE(mallinfo2().hblks, ==, 1);
}

static void mmap_max_limits_the_mappings(void)
{
    for (int most = 0; most <= 4; most += 2) {
        CHECK(mallopt(M_MMAP_MAX, most) == 1);
        CHECK(malloc(40 * MIB) && calloc(1, 40 * MIB) && realloc(malloc(100), 40 * MIB));
        CHECK_SIZE(mallinfo2().hblks, ==, most);
    }
}

static void locked_memory_goes_back(void)
{
    lock_all_memory();
    void *chain = chain_new(2000, 100000);
    size_t peak = resident_bytes();
    chain_free(chain);
    CHECK_SIZE(resident_bytes(), <, peak / 10);
    check_calloc_after(trim);
}

static void locked_memory_goes_back_from_below_a_survivor(void)
{
    lock_all_memory();
    void *chain = chain_new(1000, 100000), *survivor = new_filled(100000, 3);
    size_t peak = resident_bytes();
    chain_free(chain);
    trim();
    CHECK_SIZE(resident_bytes(), <, peak / 5);
    free_filled(survivor, 3, 100000);
}

const TestCase test_cases[] = {
    {CASE(real_time_reserve_takes_no_page_fault), .flags = NOT_EMULATED},
    {CASE(high_trim_threshold_keeps_free_memory_until_a_trim), .flags = NOT_EMULATED},
    {CASE(low_trim_threshold_gives_memory_back_at_once), .flags = NOT_EMULATED},
    {CASE(low_mmap_threshold_maps_smaller_blocks)},
    {CASE(high_mmap_threshold_keeps_larger_blocks_in_the_heap)},
    {CASE(mmap_max_limits_the_mappings)},
    {CASE(locked_memory_goes_back), .flags = NOT_EMULATED},
    {CASE(locked_memory_goes_back_from_below_a_survivor), .flags = NOT_GLIBC | NOT_EMULATED},
    {0},
};
