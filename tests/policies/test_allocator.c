#include "src/heap/sweep.h"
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

static void churn(uint64_t seed, int steps, unsigned size_bits)
{
    for (int step = 0; step < steps; step++) {
        assert_sound(churn_step(&allocator, &slots[random_below(&seed, SLOTS)], &seed, size_bits));
        if (step % 700 == 0)
            allocator_trim(&allocator);
        if (step % 90 == 0)
            sweep_aged(&allocator.heap);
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
    assert_int_equal(usage.hole_count, allocator.heap.arena.count);
    allocator_close(&allocator);
}

static void keeps_every_byte_and_every_invariant(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){0});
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

static void gives_pages_back_only_after_two_sweeps(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){0});
    const Pages *pages = &allocator.heap.pages;
    void *block = allocator_allocate(&allocator, 200 * KIB);
    size_t resident = pages->resident;
    allocator_free(&allocator, block);
    sweep_aged(&allocator.heap);
    allocator_free(&allocator, allocator_allocate(&allocator, 200 * KIB));
    sweep_aged(&allocator.heap);
    assert_int_equal(pages->resident, resident);
    sweep_aged(&allocator.heap);
    assert_in_range(pages->resident, 0, 2 * pages_size(pages));
    allocator_close(&allocator);
}

static Fill fill_seen_after(const Policy *policy, size_t size, size_t touched)
{
    allocator_open(&allocator, policy, (HeapOptions){0});
    for (size_t bytes = 0; bytes < 16 * MIB; bytes += size)
        memset(allocator_allocate(&allocator, size), 1, touched);
    Fill fill = allocator.heap.huge.fill;
    allocator_close(&allocator);
    return fill;
}

static void sees_whether_large_blocks_are_filled(void **state)
{
    for (size_t size = 128 * KIB; size <= 8 * MIB; size *= 64) {
        assert_int_equal(fill_seen_after(*state, size, 100), FILL_SPARSE);
        assert_int_equal(fill_seen_after(*state, size, size), FILL_DENSE);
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
           FOR_EACH_POLICY(gives_pages_back_only_after_two_sweeps) +
           FOR_EACH_POLICY(sees_whether_large_blocks_are_filled) +
           FOR_EACH_POLICY(refuses_impossible_sizes);
}
