/* Each policy's choice of free space, as a program sees it. */
#include "tests/preload/support.h"

static void malloc_chooses_as_the_policy_says(void)
{
    CHECK(policy_is(policy_observed()));
}

static void *observe(void *unused)
{
    malloc_chooses_as_the_policy_says();
    return unused;
}

static void so_does_a_second_thread(void)
{
    in_thread(observe, NULL);
}

static void so_does_a_forked_child(void)
{
    in_child(malloc_chooses_as_the_policy_says);
}

static size_t pool_class(size_t size)
{
    size_t step = 16;
    while (step * 16 < size)
        step *= 2;
    size = (size + step - 1) / step * step;
    return size % 512 ? size : size + size_min(size / 32, 64); /* staggered */
}

static void sizes_are_rounded_no_more_than_the_policy_needs(void)
{
    for (size_t size = 1; size <= 32 * KIB; size += 1 + size / 50) {
        void *block = malloc(size);
        size_t most = policy_is("pool")           ? pool_class(size)
                      : policy_is("boundary-tag") ? size + 31 /* a rest too small for its tags */
                                                  : size + 15;
        CHECK_SIZE(malloc_usable_size(block), <=, most);
        free(block);
    }
}

static void realloc_shrinks_a_large_block_and_reuses_the_rest(void)
{
    for (int i = 0; i < 1000; i++)
        CHECK(realloc(malloc(200 * KIB), 100));
    CHECK_SIZE(mallinfo2().uordblks + mallinfo2().hblkhd, <, 20 * MIB);
}

const TestCase test_cases[] = {
    {CASE(malloc_chooses_as_the_policy_says), .flags = NOT_GLIBC},
    {CASE(so_does_a_second_thread), .flags = NOT_GLIBC},
    {CASE(so_does_a_forked_child), .flags = NOT_GLIBC},
    {CASE(sizes_are_rounded_no_more_than_the_policy_needs), .flags = NOT_GLIBC},
    {CASE(realloc_shrinks_a_large_block_and_reuses_the_rest)},
    {0},
};
