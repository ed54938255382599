/* jemalloc's own calls, mixed with malloc and free as a program that is linked to it may do. */
#include "tests/preload/support.h"

/* The preloaded library defines these. */
#define PRELOADED __attribute__((weak))
PRELOADED void *mallocx(size_t size, int flags);
PRELOADED void *rallocx(void *block, size_t size, int flags);
PRELOADED size_t xallocx(void *block, size_t size, size_t extra, int flags);
PRELOADED size_t sallocx(const void *block, int flags);
PRELOADED void dallocx(void *block, int flags);
PRELOADED void sdallocx(void *block, size_t size, int flags);
PRELOADED size_t nallocx(size_t size, int flags);

/* The low six bits of the flags are the alignment's logarithm. */
enum { ZERO = 0x40, NO_CACHE = 1 << 8, THIRD_ARENA = 3 << 20 };
static const int alignment_logs[] = {0, 3, 5, 8, 12, 16, 21};

static void blocks_cross_between_the_two_families(void)
{
    FOR_EACH_SIZE (size) {
        size_t before = mallinfo2().uordblks + mallinfo2().hblkhd;
        for (int i = 0; i < 100; i++) {
            free(realloc(mallocx(size, NO_CACHE | THIRD_ARENA), size + 1));
            dallocx(malloc(size), 0);
            sdallocx(rallocx(malloc(1), size, 0), size, NO_CACHE);
        }
        CHECK_SIZE(mallinfo2().uordblks + mallinfo2().hblkhd, <, before + 50 * size + 1);
    }
}

static void blocks_are_aligned_and_as_large_as_promised(void)
{
    for (size_t i = 0; i < COUNT_OF(alignment_logs); i++)
        FOR_EACH_SIZE (size) {
            int flags = alignment_logs[i];
            size_t promised = nallocx(size, flags);
            void *block = mallocx(size, flags);
            CHECK(is_aligned(block, size_max(bit_at(flags), 16)));
            CHECK_SIZE(promised, >=, size);
            CHECK_SIZE(sallocx(block, flags), >=, promised);
            CHECK_SIZE(sallocx(block, flags), ==, malloc_usable_size(block));
            sdallocx(block, promised, flags);
        }
}

/* A size that is asked for in bulk can get a class of its own, closer than the one it had. */
static void promise_outlasts_bulk_use_of_a_size(void)
{
    for (size_t size = 1; size < 40 * KIB; size += 1 + size / 3) {
        size_t promised = nallocx(size, 0);
        void *chain = chain_new(size < 512 ? 1 : MIB / size, size_max(size, sizeof chain));
        void *block = malloc(size);
        CHECK_SIZE(malloc_usable_size(block), >=, promised);
        free(block);
        chain_free(chain);
    }
}

static void leave_dirt(size_t size, int flags)
{
    void *block = mallocx(size, flags);
    CHECK(block);
    free(memset(block, 0xd1, sallocx(block, 0)));
}

static void zero_flag_clears_every_usable_byte(void)
{
    for (size_t i = 0; i < COUNT_OF(alignment_logs); i++)
        FOR_EACH_SIZE (size) {
            leave_dirt(size, alignment_logs[i]);
            void *block = mallocx(size, alignment_logs[i] | ZERO);
            free_filled(block, 0, sallocx(block, 0));
        }
}

static void rallocx_keeps_contents_aligns_and_clears_the_rest(void)
{
    for (size_t i = 0; i < COUNT_OF(alignment_logs); i++) {
        char *block = new_filled(1, 0x3a);
        for (size_t step = 0; step < COUNT_OF(sample_sizes); step++) {
            size_t size = sample_sizes[step * 7 % COUNT_OF(sample_sizes)]; /* up and down */
            size_t usable = sallocx(block, 0), kept = size_min(usable, size);
            memset(block, 0x3a, usable);
            leave_dirt(size, alignment_logs[i]);
            block = rallocx(block, size, alignment_logs[i] | ZERO);
            CHECK(is_aligned(block, bit_at(alignment_logs[i])));
            CHECK_SIZE(sallocx(block, 0), >=, size);
            CHECK(holds(block, 0x3a, kept) && holds(block + kept, 0, sallocx(block, 0) - kept));
        }
        free(block);
    }
}

static void xallocx_reports_the_size_that_the_block_has(void)
{
    FOR_EACH_SIZE (size) {
        void *block = new_filled(size, 0x5c);
        size_t reported = xallocx(block, 2 * size, size, 0);
        CHECK_SIZE(reported, ==, sallocx(block, 0));
        CHECK_SIZE(xallocx(block, size, 0, 0), >=, size);
        free_filled(block, 0x5c, size);
    }
}

static void impossible_requests_fail_and_leave_the_block(void)
{
    void *block = new_filled(100, 0x71);
    for (int flags = 0; flags <= (ZERO | 8); flags += ZERO | 8) {
        CHECK_SIZE(nallocx(SIZE_MAX - 8, flags), ==, 0);
        CHECK(!mallocx(SIZE_MAX - 8, flags) && !rallocx(block, SIZE_MAX - 8, flags));
    }
    CHECK(nallocx(1, 63) == 0 && !mallocx(1, 63) && !rallocx(block, 1, 63));
    free_filled(block, 0x71, 100);
}

const TestCase test_cases[] = {
    {CASE(blocks_cross_between_the_two_families)},
    {CASE(blocks_are_aligned_and_as_large_as_promised)},
    {CASE(promise_outlasts_bulk_use_of_a_size)},
    {CASE(zero_flag_clears_every_usable_byte)},
    {CASE(rallocx_keeps_contents_aligns_and_clears_the_rest)},
    {CASE(xallocx_reports_the_size_that_the_block_has)},
    {CASE(impossible_requests_fail_and_leave_the_block)},
    {0},
};
