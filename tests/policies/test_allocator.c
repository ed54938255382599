#include "src/heap/heap_set.h"
#include "src/heap/reclaim.h"
#include "src/os/os.h"
#include "src/tuning.h"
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
    allocator_open(&allocator, *state, (HeapOptions){0});
    allocator_free(&allocator, allocator_allocate(&allocator, MIB));
    end_interval();
    allocator_free(&allocator, allocator_allocate(&allocator, MIB));
    end_interval();
    assert_in_range(reclaim_bytes(&allocator.heap), MIB - 2 * os_page_size(), MIB);
    end_interval();
    assert_int_equal(reclaim_bytes(&allocator.heap), 0);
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
        /* Short runs that have merged are paid for by the next frees. */
        size_t lag = KEEP_RUNS_TIMES * pages_used_bytes(&allocator.heap.pages);
        assert_in_range(reclaim_bytes(&allocator.heap), 0,
                        reclaim_budget(&allocator.heap) + lag + 64 * KIB);
    }
    assert_sound(allocator_check(&allocator));
    return reclaim_bytes(&allocator.heap);
}

static void a_repeated_burst_earns_a_budget_that_decays(void **state)
{
    size_t bytes = (size_t)BURST_BLOCKS * BURST_SIZE;
    allocator_open(&allocator, *state, (HeapOptions){0});
    assert_in_range(burst(), 0, KEEP_BASE + bytes / 10);
    burst();
    assert_in_range(burst(), bytes * 3 / 4, 2 * bytes);
    for (int i = 0; i < 12; i++)
        end_interval();
    assert_in_range(reclaim_bytes(&allocator.heap), 0, AGED_MIN);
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
    for (size_t i = 0; i < COUNT_OF(blocks); i += 2)
        allocator_free(&allocator, blocks[i]);
    assert_int_equal(allocator.heap.reclaim.purged, 0);
    for (size_t i = 1; i < COUNT_OF(blocks); i += 2)
        allocator_free(&allocator, blocks[i]);
    assert_in_range(reclaim_bytes(&allocator.heap), 0, KEEP_BASE + 2 * size);
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

static void take_and_free_under_a_survivor(void)
{
    void *blocks[48];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        assert_non_null(blocks[i] = memset(allocator_allocate(&allocator, MIB), 1, MIB));
    allocator_allocate(&allocator, 2 * MIB);
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        allocator_free(&allocator, blocks[i]);
    allocator_trim(&allocator);
}

/* The address of the first unmapped page. */
static char *open_with_an_unmapped_hole(const Policy *policy)
{
    allocator_open(&allocator, policy, (HeapOptions){0});
    take_and_free_under_a_survivor();
    if (!allocator.heap.pages.bytes[PAGE_UNMAPPED]) {
        /* An emulator or a sanitizer has put the arena among other mappings. */
        size_t arena = (size_t)allocator.heap.arena.regions[0].base;
        size_t table = (size_t)allocator.heap.pages.states.at;
        assert_in_range(size_max(arena, table) - size_min(arena, table), 0, 1024 * GIB);
        allocator_close(&allocator);
        skip();
    }
    size_t offset = 0;
    while (pages_state(&allocator.heap.pages, offset) != PAGE_UNMAPPED)
        offset += os_page_size();
    return arena_address(&allocator.heap.arena, offset);
}

static void a_large_hole_gives_up_its_addresses_and_gets_them_again(void **state)
{
    open_with_an_unmapped_hole(*state);
    assert_in_range(allocator_footprint(&allocator), 0, 16 * MIB);
    assert_sound(allocator_check(&allocator));
    size_t high_mark = allocator.heap.arena.high_mark;
    take_and_free_under_a_survivor();
    assert_in_range(allocator.heap.arena.high_mark, 0, high_mark + 8 * MIB);
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

static void a_mapping_that_lands_in_such_a_hole_is_left_alone(void **state)
{
    char *place = open_with_an_unmapped_hole(*state);
    char *theirs = mmap(place, MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_ptr_equal(theirs, place);
    memset(theirs, 7, MIB);
    take_and_free_under_a_survivor();
    assert_sound(allocator_check(&allocator));
    assert_true(*theirs == 7 && memcmp(theirs, theirs + 1, MIB - 1) == 0);
    allocator_close(&allocator);
}

/* How many stretches of the heap were advised to use huge pages. */
static size_t advised_after(const Policy *policy, size_t size, size_t touched)
{
    size_t count = 0, last = 0;
    allocator_open(&allocator, policy, (HeapOptions){.huge = HUGE_AUTO});
    for (size_t bytes = 0; bytes < 16 * allocator.set.huge_page; bytes += size) {
        memset(allocator_allocate(&allocator, size), 1, touched);
        count += allocator.heap.advised.end && allocator.heap.advised.start != last;
        last = allocator.heap.advised.start;
    }
    allocator_close(&allocator);
    return count;
}

static void huge_pages_follow_what_the_program_fills(void **state)
{
    static const char written = 1;
    if (os_huge_page_size() > 2 * MIB ||
        !os_page_is_written((void *)align_down((size_t)&written, os_page_size())))
        skip();
    assert_in_range(advised_after(*state, 1000, 1000), 10, 16);
    for (size_t size = 32 * KIB; size <= MIB; size *= 32) {
        assert_int_equal(advised_after(*state, size, 100), 0);
        assert_in_range(advised_after(*state, size, size), 10, 32);
    }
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
           FOR_EACH_POLICY(a_large_hole_gives_up_its_addresses_and_gets_them_again) +
           FOR_EACH_POLICY(a_mapping_that_lands_in_such_a_hole_is_left_alone) +
           FOR_EACH_POLICY(huge_pages_follow_what_the_program_fills) +
           FOR_EACH_POLICY(refuses_impossible_sizes);
}
