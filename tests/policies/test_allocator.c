#include "src/heap/heap_set.h"
#include "src/heap/reclaim.h"
#include "src/os/os.h"
#include "tests/policies/churn.h"

#include <string.h>
#include <sys/mman.h>

enum { SLOTS = 200 };

static Allocator allocator;
static Slot slots[SLOTS];

static size_t live_bytes(void)
{
    size_t bytes = 0;
    for (size_t i = 0; i < SLOTS; i++)
        bytes += slots[i].size;
    return bytes;
}

static void end_interval(void)
{
    reclaim_age(&allocator.heap, false);
    while (reclaim_due(&allocator.heap)) {
    }
}

static void churn(uint64_t seed, int steps, unsigned size_bits)
{
    for (int step = 0; step < steps; step++) {
        assert_sound(churn_step(&allocator, &slots[random_below(&seed, SLOTS)], &seed, size_bits));
        if (step % 700 == 0)
            allocator_trim(&allocator);
        if (step % 90 == 0)
            end_interval();
        assert_sound(allocator_check(&allocator));
        if (step % 50 == 0)
            assert_int_equal(allocator_usage(&allocator).live, live_bytes());
    }
}

static void empty_and_close(void)
{
    for (size_t i = 0; i < SLOTS; i++)
        assert_sound(churn_empty(&allocator, &slots[i]));
    allocator_trim(&allocator);
    Usage usage = allocator_usage(&allocator);
    assert_int_equal(usage.live + usage.cached + usage.mapped, 0);
    size_t regions = 0;
    FOR_EACH_HEAP (heap, &allocator.set)
        regions += heap->arena.count;
    assert_int_equal(usage.hole_count, regions);
    allocator_close(&allocator);
}

static void keeps_every_byte_and_every_invariant(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){.huge = HUGE_AUTO});
    churn(1, 1500, 8);
    churn(2, 1200, 19);
    churn(3, 150, 24);
    empty_and_close();
}

static void carries_on_when_the_arena_is_walled_in(void **state)
{
    void *walls[6];
    size_t page = os_page_size();
    allocator_open(&allocator, *state, (HeapOptions){.limit = 64 * MIB});
    churn(3, 10, 8);
    for (size_t i = 0; i < COUNT_OF(walls); i++) {
        const Region *top = arena_top(&allocator.heap.arena);
        walls[i] =
            mmap(top->base + top->bytes, page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        void *chain = NULL;
        while (arena_top(&allocator.heap.arena) == top) {
            void **block = allocator_allocate(&allocator, 5000);
            assert_non_null(block);
            *block = chain;
            chain = block;
        }
        for (void *next; chain; chain = next) {
            next = *(void **)chain;
            allocator_free(&allocator, chain);
        }
        churn(i << 20, 150, 16);
    }
    empty_and_close();
    for (size_t i = 0; i < COUNT_OF(walls); i++)
        munmap(walls[i], page);
}

static void fills_its_limit_and_recovers(void **state)
{
    static void *blocks[8192];
    size_t limit = 4 * MIB, count = 0;
    allocator_open(&allocator, *state, (HeapOptions){.limit = limit});
    while ((blocks[count] = allocator_allocate(&allocator, 1008)))
        count++;
    assert_in_range(count * KIB, limit * 95 / 100, limit * 102 / 100);
    assert_sound(allocator_check(&allocator));
    while (count)
        allocator_free(&allocator, blocks[--count]);
    assert_null(allocator_allocate(&allocator, limit + 1));
    assert_non_null(allocator_allocate(&allocator, limit - 128 * KIB));
    allocator_close(&allocator);
}

static void gives_pages_back_once_they_lay_unused_for_an_interval(void **state)
{
    const size_t size = 200 * KIB;
    allocator_open(&allocator, *state, (HeapOptions){0});
    allocator_free(&allocator, allocator_allocate(&allocator, size));
    end_interval();
    allocator_free(&allocator, allocator_allocate(&allocator, size));
    end_interval();
    assert_in_range(reclaim_idle(&allocator.heap), size - 2 * os_page_size(), size + size / 8);
    end_interval();
    assert_int_equal(reclaim_idle(&allocator.heap), 0);
    allocator_close(&allocator);
}

enum { BURST_BLOCKS = 12000, BURST_SIZE = 3000 };

/* Every free leaves the heap within its budget. Returns what it keeps at the end. */
static size_t burst(void)
{
    static void *blocks[BURST_BLOCKS];
    for (size_t i = 0; i < BURST_BLOCKS; i++)
        blocks[i] = allocator_allocate(&allocator, BURST_SIZE);
    for (size_t i = 0; i < BURST_BLOCKS; i++) {
        allocator_free(&allocator, blocks[i * 7 % BURST_BLOCKS]);
        assert_in_range(reclaim_idle(&allocator.heap), 0, reclaim_budget(&allocator.heap));
    }
    assert_sound(allocator_check(&allocator));
    return reclaim_idle(&allocator.heap);
}

static void a_repeated_burst_earns_a_budget_that_decays(void **state)
{
    size_t bytes = (size_t)BURST_BLOCKS * BURST_SIZE;
    allocator_open(&allocator, *state, (HeapOptions){0});
    assert_in_range(burst(), 0, KEEP_MIN + KEEP_BASE + bytes / 20);
    burst();
    assert_in_range(burst(), bytes * 3 / 4, 2 * bytes);
    for (int i = 0; i < 12; i++)
        end_interval();
    assert_in_range(reclaim_idle(&allocator.heap), 0, IDLE_NEGLIGIBLE);
    assert_in_range(burst(), 0, KEEP_BASE + bytes / 8);
    allocator_close(&allocator);
}

static void short_runs_of_pages_wait_for_their_neighbours(void **state)
{
    static void *blocks[2000];
    const size_t size = 32 * KIB;
    allocator_open(&allocator, *state, (HeapOptions){0});
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = allocator_allocate(&allocator, size);
    for (size_t i = 0; i < COUNT_OF(blocks); i += 5)
        allocator_free(&allocator, blocks[i]);
    assert_int_equal(allocator.heap.reclaim.purged, 0);
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (i % 5)
            allocator_free(&allocator, blocks[i]);
    assert_in_range(reclaim_idle(&allocator.heap), 0, KEEP_MIN + KEEP_BASE + size);
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

/* The program could otherwise be given addresses that the heap takes for its own. */
static void a_hole_keeps_its_addresses_and_the_top_gives_them_up(void **state)
{
    static char *blocks[800];
    unsigned char resident;
    allocator_open(&allocator, *state, (HeapOptions){0});
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = memset(allocator_allocate(&allocator, 60000), 1, 60000);
    char *highest = blocks[0];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (allocator_offset(&allocator, blocks[i]) > allocator_offset(&allocator, highest))
            highest = blocks[i];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (blocks[i] != highest)
            allocator_free(&allocator, blocks[i]);
    assert_true(allocator_trim(&allocator));
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        assert_int_equal(
            mincore((void *)align_down((size_t)blocks[i], os_page_size()), 1, &resident), 0);
    allocator_free(&allocator, highest);
    allocator_trim(&allocator);
    assert_in_range(arena_top(&allocator.heap.arena)->bytes, 0, 2 * os_page_size());
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

/* How many stretches of the heap are advised to use huge pages while it grows. */
static size_t advised_while_taking(size_t size, size_t bytes)
{
    size_t count = 0, last = allocator.heap.huge.advised.start;
    for (size_t i = 0; i < bytes / size; i++) {
        assert_non_null(allocator_allocate(&allocator, size));
        count += allocator.heap.huge.advised.end && allocator.heap.huge.advised.start != last;
        last = allocator.heap.huge.advised.start;
    }
    return count;
}

static void huge_pages_go_by_kind(void **state)
{
    if (os_huge_page_size() > 2 * MIB)
        skip();
    static const size_t sizes[][3] = {
        {1000, 10, 16}, {4400, 10, 16}, {8 * KIB, 0, 5}, {99999, 0, 2}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        allocator_open(&allocator, *state, (HeapOptions){.huge = HUGE_AUTO});
        assert_in_range(advised_while_taking(sizes[i][0], 32 * MIB), sizes[i][1], sizes[i][2]);
        allocator_close(&allocator);
    }
}

static void reused_large_blocks_get_them_while_little_is_at_stake(void **state)
{
    if (os_huge_page_size() > 2 * MIB)
        skip();
    allocator_open(&allocator, *state, (HeapOptions){.huge = HUGE_AUTO});
    allocator_free(&allocator, allocator_allocate(&allocator, MIB));
    size_t most = (HUGE_TRUSTED_BYTES + HUGE_TRUSTED_BLOCKS * MIB) / os_huge_page_size() + 4;
    assert_in_range(advised_while_taking(MIB, 400 * MIB), most / 2, most);
    allocator_close(&allocator);
}

static void refuses_impossible_sizes(void **state)
{
    static const size_t sizes[] = {SIZE_MAX, SIZE_MAX - 15, PTRDIFF_MAX, REQUEST_MAX};
    allocator_open(&allocator, *state, (HeapOptions){0});
    void *block = allocator_allocate(&allocator, 100);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        assert_null(allocator_allocate(&allocator, sizes[i]));
        assert_null(allocator_allocate_zeroed(&allocator, sizes[i]));
        assert_null(allocator_allocate_aligned(&allocator, sizes[i], REQUEST_MAX));
        assert_null(allocator_reallocate(&allocator, block, sizes[i]));
    }
    assert_null(allocator_allocate_aligned(&allocator, 1, REQUEST_MAX));
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

int main(void)
{
    return FOR_EACH_POLICY(keeps_every_byte_and_every_invariant) +
           FOR_EACH_POLICY(carries_on_when_the_arena_is_walled_in) +
           FOR_EACH_POLICY(fills_its_limit_and_recovers) +
           FOR_EACH_POLICY(gives_pages_back_once_they_lay_unused_for_an_interval) +
           FOR_EACH_POLICY(a_repeated_burst_earns_a_budget_that_decays) +
           FOR_EACH_POLICY(short_runs_of_pages_wait_for_their_neighbours) +
           FOR_EACH_POLICY(a_hole_keeps_its_addresses_and_the_top_gives_them_up) +
           FOR_EACH_POLICY(huge_pages_go_by_kind) +
           FOR_EACH_POLICY(reused_large_blocks_get_them_while_little_is_at_stake) +
           FOR_EACH_POLICY(refuses_impossible_sizes);
}
