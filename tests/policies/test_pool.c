#include "policies/pool/cache.h"
#include "policies/pool/slab.h"
#include "src/os/os.h"
#include "tests/policies/churn.h"

static Allocator allocator;

static int open_pool(void **state __attribute__((unused)))
{
    allocator_open(&allocator, &policy_pool, (HeapOptions){0});
    return 0;
}

static int close_pool(void **state __attribute__((unused)))
{
    allocator_close(&allocator);
    return 0;
}

static Slab *slab_of(const void *block)
{
    SlabRef ref = slab_find(&allocator.heap, allocator_offset(&allocator, block));
    return ref ? slab_at(&allocator.heap, ref) : NULL;
}

TEST(each_size_gets_the_least_class_that_holds_it)
{
    assert_int_equal(class_sizes[SLAB_CLASSES - 1], SLAB_SIZE_MAX);
    assert_int_equal(class_sizes[FIRST_LARGE_ROUND - 1], CLASS_SIZE_MAX);
    for (size_t size = 1; size <= CLASS_SIZE_MAX; size++) {
        unsigned class = class_of(size);
        assert_in_range(class, FIRST_PLAIN, FIRST_LARGE_ROUND - 1);
        assert_in_range(size, class == FIRST_PLAIN ? 1 : class_sizes[class - 1] + 1,
                        class_sizes[class]);
        assert_in_range(class_sizes[class] - size, 0, size_max(15, size / 8 + CACHE_LINE));
        assert_int_not_equal(class_sizes[class] % ROUND_SMALL, 0);
    }
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        assert_int_equal(class_exactly(class_sizes[class]), class);
}

TEST(an_aligned_request_gets_a_class_whose_blocks_can_lie_side_by_side)
{
    for (size_t alignment = 32; alignment <= ROUND_LARGE; alignment *= 2)
        for (size_t size = 0; size <= 256 * KIB; size += 8) {
            unsigned class = class_of_aligned(size, alignment);
            assert_in_range(class_sizes[class], size, size + size / 4 + size_max(alignment, 512));
            if (class < SLAB_CLASSES || alignment <= CACHE_LINE || alignment == ROUND_LARGE)
                assert_int_equal(class_sizes[class] % alignment, 0);
        }
}

/* Blocks of a class are aligned to the highest power of two that divides its size. */
static char *allocate_of_class(unsigned class)
{
    size_t size = class_sizes[class];
    if (size % ROUND_SMALL)
        return allocator_allocate(&allocator, size);
    return allocator_allocate_aligned(&allocator, size, size_min(size & -size, ROUND_LARGE));
}

TEST(the_fast_gate_admits_exactly_the_starts_of_a_slab_s_blocks)
{
    for (unsigned class = 1; class < SLAB_CLASSES; ++class) {
        size_t size = class_sizes[class];
        /* The first slabs are short, and only the longest could overflow the multiplication. */
        char *last = NULL;
        for (size_t bytes = 0; bytes < 400 * KIB; bytes += size)
            last = allocate_of_class(class);
        const Slab *slab = slab_of(last);
        for (size_t offset = 0; offset < slab_bytes(slab); offset++) {
            size_t expected = offset % size == 0 ? class : 0, found = 0;
            if ((pool_lookup(slab->start + offset, &found) ? found : 0) != expected)
                fail_msg("size %zu, offset %zu", size, offset);
        }
    }
    assert_sound(allocator_check(&allocator));
}

TEST(and_exactly_the_start_of_a_large_block)
{
    allocator_allocate(&allocator, SLAB_SIZE_MAX + 16);
    for (unsigned class = SLAB_CLASSES; class < CLASS_COUNT; ++class) {
        char *block = allocate_of_class(class);
        char *page = (char *)align_down((size_t)block, MAP_PAGE);
        for (char *address = page; address < page + MAP_PAGE; address++) {
            size_t found = 0;
            assert_int_equal(pool_lookup(address, &found) ? found : 0,
                             address == block ? class : 0);
        }
    }
}

TEST(large_blocks_are_cut_to_measure_until_they_are_reused)
{
    size_t size = 4096 + 272;
    for (int i = 0; i < 200; i++)
        assert_int_equal(allocator_usable(&allocator, allocator_allocate(&allocator, size)), size);
    for (int i = 0; i < 200; i++)
        allocator_free(&allocator, allocator_allocate(&allocator, size));
    void *block = cache_allocate(cache_current(), size);
    assert_non_null(block);
    assert_int_equal(allocator_usable(&allocator, block), 4608 + CACHE_LINE);
    assert_sound(allocator_check(&allocator));
}

enum { DRIFT_BLOCKS = 40000, SURVIVOR_EVERY = 20 };
static void *drifting[DRIFT_BLOCKS];

static void leave_survivors(size_t size)
{
    for (size_t i = 0; i < DRIFT_BLOCKS; i++)
        drifting[i] = allocator_allocate(&allocator, size);
    for (size_t i = 0; i < DRIFT_BLOCKS; i++)
        if (i % SURVIVOR_EVERY)
            allocator_free(&allocator, drifting[i]);
}

TEST(the_gaps_between_survivors_serve_another_class)
{
    leave_survivors(160);
    size_t before = allocator.heap.pages.bytes[PAGE_USED];
    for (size_t bytes = 0; bytes < before * 3 / 4; bytes += 448)
        allocator_allocate(&allocator, 448);
    assert_in_range(allocator.heap.pages.bytes[PAGE_USED], 0, before + before / 10);
    assert_sound(allocator_check(&allocator));
    size_t loose = 0;
    for (size_t i = 0; i < DRIFT_BLOCKS; i += SURVIVOR_EVERY) {
        loose += !slab_of(drifting[i]);
        assert_int_equal(allocator_usable(&allocator, drifting[i]), 160);
        allocator_free(&allocator, drifting[i]);
    }
    assert_in_range(loose, DRIFT_BLOCKS / SURVIVOR_EVERY / 2, DRIFT_BLOCKS);
    assert_sound(allocator_check(&allocator));
}

TEST(loose_blocks_do_not_spoil_aligned_requests)
{
    leave_survivors(48);
    for (int i = 0; i < 20000; i++) {
        void *plain = allocator_allocate(&allocator, 256);
        if (i % 2)
            allocator_free(&allocator, plain);
        void *cached = cache_allocate_aligned(cache_current(), 200, 256);
        assert_int_equal((size_t)cached % 256, 0);
        assert_int_equal((size_t)allocator_allocate_aligned(&allocator, 200, 256) % 256, 0);
    }
    assert_sound(allocator_check(&allocator));
}

TEST(a_trim_frees_the_pages_between_survivors)
{
    leave_survivors(1024);
    allocator_trim(&allocator);
    size_t under_survivors = 0;
    for (size_t i = 0; i < DRIFT_BLOCKS; i += SURVIVOR_EVERY) {
        size_t start = (size_t)drifting[i], end = start + allocator_usable(&allocator, drifting[i]);
        under_survivors += align_up(end, os_page_size()) - align_down(start, os_page_size());
    }
    assert_in_range(allocator.heap.pages.bytes[PAGE_USED], 0, under_survivors);
    assert_sound(allocator_check(&allocator));
}

/* Returns how many of the calls cut or merged a block. */
static size_t cycle_large_blocks(size_t size, size_t alignment)
{
    static void *blocks[500];
    size_t changes = 0, carved = allocator.heap.holes.carved;
    for (size_t i = 0; i < 2 * COUNT_OF(blocks); i++) {
        if (i < COUNT_OF(blocks))
            blocks[i] = allocator_serve(&allocator, size, alignment, false);
        else
            allocator_free(&allocator, blocks[i - COUNT_OF(blocks)]);
        changes += allocator.heap.holes.carved != carved;
        carved = allocator.heap.holes.carved;
    }
    return changes;
}

TEST(a_steady_state_of_large_blocks_leaves_the_index_alone)
{
    static const size_t requests[][2] = {{9000, 0}, {11000, 64}, {9000, 4096}, {70000, 0}};
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        assert_int_not_equal(cycle_large_blocks(requests[i][0], requests[i][1]), 0);
        for (int round = 0; round < 4; round++)
            cycle_large_blocks(requests[i][0], requests[i][1]);
        assert_int_equal(cycle_large_blocks(requests[i][0], requests[i][1]), 0);
        assert_sound(allocator_check(&allocator));
    }
}

TEST(rows_of_a_round_size_fall_into_many_cache_sets)
{
    for (size_t size = 512; size <= 128 * KIB; size *= 2) {
        uint64_t sets = 0;
        for (int row = 0; row < 200; row++)
            sets |= bit_at((size_t)allocator_allocate(&allocator, size) / CACHE_LINE);
        assert_in_range(__builtin_popcountll(sets), 16, 64);
    }
}

TEST(bins_pin_at_most_2_mib_while_the_heap_shrinks)
{
    for (size_t i = 0; i < DRIFT_BLOCKS; i++)
        drifting[i] = allocator_allocate(&allocator, 16 + bits_mix(i) % 2000);
    for (size_t i = 0; i < DRIFT_BLOCKS; i++)
        allocator_free(&allocator, drifting[i * 1000003 % DRIFT_BLOCKS]);
    size_t pinned = 0;
    void **blocks;
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        pinned += cache_blocks(local.thread, class, &blocks) * MAP_PAGE;
    assert_in_range(pinned, 1, 2 * MIB);
}

TEST(a_small_swing_keeps_its_slabs)
{
    enum { SIZE = 128, COUNT = 2 * MIB / SIZE };
    static void *blocks[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        blocks[i] = allocator_allocate(&allocator, SIZE);
    for (size_t i = 0; i < COUNT; i++)
        allocator_free(&allocator, blocks[i]);
    for (size_t i = 0; i < COUNT; i++)
        assert_non_null(slab_of(blocks[i]));
    assert_sound(allocator_check(&allocator));
}

TEST(the_newest_free_block_is_reused_first)
{
    void *blocks[3];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = allocator_allocate(&allocator, 48);
    assert_ptr_equal(blocks[2], (char *)blocks[0] + 2 * 48);
    allocator_free(&allocator, blocks[2]);
    allocator_free(&allocator, blocks[0]);
    assert_ptr_equal(allocator_allocate(&allocator, 33), blocks[0]);
    assert_ptr_equal(allocator_allocate(&allocator, 48), blocks[2]);
}

TEST(large_blocks_take_the_lowest_hole)
{
    void *blocks[4];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = allocator_allocate(&allocator, i ? 50000 : 100000);
    allocator_free(&allocator, blocks[0]);
    allocator_free(&allocator, blocks[2]);
    assert_ptr_equal(allocator_allocate(&allocator, 50000), blocks[0]);
}

TEST(the_checker_names_damage)
{
    void *block = allocator_allocate(&allocator, 64);
    allocator_free(&allocator, block);
    *block_mark(block) ^= 1;
    assert_string_equal(allocator_check(&allocator), "a cached block has lost its mark");
    *block_mark(block) ^= 1;
    slab_of(block)->spare++;
    assert_string_equal(allocator_check(&allocator), "a slab's spare count is wrong");
    slab_of(block)->spare--;
    allocator.heap.reclaim.cached++;
    assert_string_equal(allocator_check(&allocator),
                        "the count of sparse or of cached bytes is wrong");
    allocator.heap.pages.bytes[PAGE_DIRTY]++;
    assert_string_equal(allocator_check(&allocator), "the count of pages in some state is wrong");
}

TEST(bins_are_emptied_when_the_heap_grows_for_another_size)
{
    void **blocks;
    for (int i = 0; i < 10; i++)
        allocator_free(&allocator, allocator_allocate(&allocator, 100));
    assert_int_not_equal(cache_blocks(local.thread, class_of(100), &blocks), 0);
    for (size_t arena = allocator.heap.arena.bytes; allocator.heap.arena.bytes == arena;)
        assert_non_null(allocator_allocate(&allocator, 400));
    assert_int_equal(cache_blocks(local.thread, class_of(100), &blocks), 0);
    assert_sound(allocator_check(&allocator));
}

#define WITH_POOL(test) cmocka_unit_test_setup_teardown(test, open_pool, close_pool)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_POOL(each_size_gets_the_least_class_that_holds_it),
        WITH_POOL(the_fast_gate_admits_exactly_the_starts_of_a_slab_s_blocks),
        WITH_POOL(and_exactly_the_start_of_a_large_block),
        WITH_POOL(large_blocks_are_cut_to_measure_until_they_are_reused),
        WITH_POOL(the_gaps_between_survivors_serve_another_class),
        WITH_POOL(loose_blocks_do_not_spoil_aligned_requests),
        WITH_POOL(a_trim_frees_the_pages_between_survivors),
        WITH_POOL(a_steady_state_of_large_blocks_leaves_the_index_alone),
        WITH_POOL(rows_of_a_round_size_fall_into_many_cache_sets),
        WITH_POOL(an_aligned_request_gets_a_class_whose_blocks_can_lie_side_by_side),
        WITH_POOL(bins_pin_at_most_2_mib_while_the_heap_shrinks),
        WITH_POOL(bins_are_emptied_when_the_heap_grows_for_another_size),
        WITH_POOL(a_small_swing_keeps_its_slabs),
        WITH_POOL(the_newest_free_block_is_reused_first),
        WITH_POOL(large_blocks_take_the_lowest_hole),
        WITH_POOL(the_checker_names_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
