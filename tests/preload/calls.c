/* What each allocation call returns. */
#include "tests/preload/support.h"

#include <sys/mman.h>
#include <sys/prctl.h>

static const size_t impossible_sizes[] = {
    SIZE_MAX,        SIZE_MAX - 7,     SIZE_MAX - 15,           SIZE_MAX - 40,
    SIZE_MAX - 4096, SIZE_MAX - 65536, (size_t)PTRDIFF_MAX + 1, PTRDIFF_MAX,
    (size_t)1 << 62};

static void every_block_is_aligned_to_16(void)
{
    for (size_t size = 0; size < 1100; size++) {
        CHECK(is_aligned(malloc(size), 16));
        CHECK(is_aligned(calloc(size, 1), 16));
        CHECK(is_aligned(realloc(malloc(1), size + 1), 16));
        CHECK(is_aligned(memalign(8, size), 16));
    }
    FOR_EACH_SIZE (size)
        CHECK(is_aligned(malloc(size), 16));
}

static void zero_bytes_give_a_unique_pointer(void)
{
    void *blocks[] = {malloc(0),        malloc(0),        calloc(0, 8),
                      calloc(8, 0),     realloc(NULL, 0), reallocarray(NULL, 0, 0),
                      memalign(64, 0),  valloc(0),        pvalloc(0),
                      memalign(MIB, 0), memalign(MIB, 0), aligned_alloc(32, 0)};
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        CHECK(blocks[i]);
        for (size_t j = 0; j < i; j++)
            CHECK(blocks[i] != blocks[j]);
    }
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
}

static void realloc_to_zero_frees(void)
{
    for (int i = 0; i < 1000; i++) {
        CHECK(realloc(malloc(10000), 0) == NULL);
        CHECK(reallocarray(malloc(10000), 0, 8) == NULL);
    }
    CHECK_SIZE(mallinfo2().uordblks, <, MIB);
}

static void impossible_sizes_fail(void)
{
    for (size_t i = 0; i < COUNT_OF(impossible_sizes); i++) {
        size_t size = hide_size(impossible_sizes[i]);
        void *result = &size;
        CHECK_NO_MEMORY(malloc(size));
        CHECK_NO_MEMORY(calloc(1, size));
        CHECK_NO_MEMORY(realloc(NULL, size));
        CHECK_NO_MEMORY(memalign(64, size));
        CHECK_NO_MEMORY(aligned_alloc(MIB, size));
        CHECK_NO_MEMORY(valloc(size));
        CHECK_NO_MEMORY(pvalloc(size));
        CHECK(posix_memalign(&result, 4096, size) == ENOMEM && result == &size);
    }
    churn(1, 1000);
}

static void overflowing_products_fail(void)
{
    const size_t factors[][2] = {
        {4 * GIB, 4 * GIB}, {SIZE_MAX / 2 + 2, 2}, {16, SIZE_MAX / 16 + 2}, {SIZE_MAX, SIZE_MAX}};
    void *block = new_filled(100, 7);
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        CHECK_NO_MEMORY(calloc(hide_size(factors[i][0]), factors[i][1]));
        CHECK_NO_MEMORY(reallocarray(hide(block), hide_size(factors[i][0]), factors[i][1]));
    }
    free_filled(block, 7, 100);
}

static void overflowing_alignments_fail(void)
{
    size_t top_bit = hide_size(SIZE_MAX / 2 + 1);
    void *result = NULL;
    CHECK_NO_MEMORY(memalign(top_bit, 1));
    CHECK_NO_MEMORY(memalign(top_bit, top_bit - 1));
    CHECK_NO_MEMORY(aligned_alloc(top_bit / 2, top_bit / 2));
    CHECK(posix_memalign(&result, top_bit, 16) == ENOMEM && !result);
    /* There is no power of two to round this up to, and glibc calls that invalid. */
    CHECK(memalign(top_bit + 1, 1) == NULL && errno == EINVAL);
}

static void failed_realloc_keeps_the_block(void)
{
    FOR_EACH_SIZE (size) {
        void *block = new_filled(size, 0x3c);
        for (size_t i = 0; i < COUNT_OF(impossible_sizes); i++)
            CHECK_NO_MEMORY(realloc(hide(block), hide_size(impossible_sizes[i])));
        free(new_filled(size, 0));
        free_filled(block, 0x3c, size);
    }
}

static void posix_memalign_refuses_bad_alignments(void)
{
    const size_t alignments[] = {0, 1, 2, 4, 12, 24, 100, 4097, SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(alignments); i++) {
        void *result = &i;
        CHECK(posix_memalign(&result, alignments[i], 64) == EINVAL && result == &i);
    }
}

static void memalign_rounds_the_alignment_up(void)
{
    const size_t asked_and_given[][2] = {{0, 16}, {3, 16}, {24, 32}, {100, 128}, {4097, 8192}};
    for (size_t i = 0; i < COUNT_OF(asked_and_given); i++)
        for (size_t size = 1; size < 400; size += 13)
            CHECK(is_aligned(memalign(asked_and_given[i][0], size), asked_and_given[i][1]));
}

static void alignments_up_to_1_gib_work(void)
{
    for (size_t alignment = sizeof(void *); alignment <= GIB; alignment *= 2)
        FOR_EACH_SIZE (size) {
            void *blocks[] = {NULL, memalign(alignment, size), aligned_alloc(alignment, size)};
            CHECK(posix_memalign(&blocks[0], alignment, size) == 0);
            for (size_t i = 0; i < COUNT_OF(blocks); i++) {
                char *block = blocks[i];
                CHECK(is_aligned(block, alignment));
                CHECK_SIZE(malloc_usable_size(block), >=, size);
                block[0] = block[malloc_usable_size(block) - 1] = 1;
                free(block);
            }
        }
}

static void space_skipped_for_alignment_is_not_lost(void)
{
    size_t before = mapped_bytes();
    for (int i = 0; i < 8; i++)
        CHECK(memalign(GIB, 100));
    CHECK_SIZE(mapped_bytes(), <, before + 64 * MIB);
    /* 16 MiB of gaps, which the plain blocks can fill. */
    for (int i = 0; i < 128; i++)
        CHECK(memalign(128 * KIB, 100));
    before = mapped_bytes();
    for (size_t bytes = 0; bytes < 8 * MIB; bytes += 1000)
        CHECK(malloc(1000));
    CHECK_SIZE(mapped_bytes(), <, before + 6 * MIB);
}

static void valloc_and_pvalloc_give_pages(void)
{
    size_t page = page_size();
    if (getenv("QEMU_PAGESIZE"))
        CHECK_SIZE(page, ==, number_after(getenv("QEMU_PAGESIZE"), ""));
    FOR_EACH_SIZE (size) {
        CHECK(is_aligned(valloc(size), page));
        void *block = pvalloc(size);
        CHECK(is_aligned(block, page));
        CHECK_SIZE(malloc_usable_size(block), >=, (size + page - 1) / page * page);
    }
}

static void free_keeps_errno(void)
{
    FOR_EACH_SIZE (size) {
        void *chain = chain_new(1 + MIB / (size + 64), size + 8);
        errno = EDOM;
        chain_free(chain);
        free(NULL);
        CHECK(errno == EDOM);
    }
}

static void nothing(void)
{
}

static void calloc_clears_reused_pages(void)
{
    check_calloc_after(nothing);
}

static void calloc_clears_purged_pages(void)
{
    check_calloc_after(trim);
}

static size_t pages_touched(char *block, size_t size)
{
    size_t page = page_size(), touched = 0;
    for (char *at = block - (uintptr_t)block % page; at < block + size; at += page) {
        unsigned char resident;
        CHECK(mincore(at, page, &resident) == 0);
        touched += resident & 1;
    }
    return touched;
}

static void calloc_touches_no_fresh_page(void)
{
    CHECK(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) == 0); /* or one tag would bring in 2 MiB */
    for (size_t size = 200 * KIB; size < 100 * MIB; size *= 7) {
        size_t touched = 0, pages = 0;
        for (; pages * page_size() < 32 * MIB; pages += size / page_size()) {
            char *block = calloc(1, size);
            CHECK(block);
            touched += pages_touched(block, size);
        }
        CHECK_SIZE(touched, <, pages / 8);
    }
}

static void usable_bytes_survive_realloc(void)
{
    CHECK(malloc_usable_size(NULL) == 0);
    FOR_EACH_SIZE (size) {
        void *blocks[3];
        size_t usable[3];
        for (int i = 0; i < 3; i++)
            usable[i] = malloc_usable_size(blocks[i] = malloc(size));
        for (int i = 0; i < 3; i++)
            memset(blocks[i], i + 1, usable[i]);
        for (int i = 0; i < 3; i++) {
            CHECK_SIZE(usable[i], >=, size);
            free_filled(realloc(blocks[i], usable[i] * (i + 1)), i + 1, usable[i]);
        }
    }
}

static void realloc_keeps_contents_between_any_sizes(void)
{
    FOR_EACH_SIZE (from)
        for (size_t i = 0; i < COUNT_OF(sample_sizes); i++) {
            size_t to = sample_sizes[i];
            void *block = realloc(new_filled(from, (int)i + 1), to);
            CHECK_SIZE(malloc_usable_size(block), >=, to);
            free_filled(block, (int)i + 1, from < to ? from : to);
        }
}

/* Copying at every step would move 32 TiB, and the case would run out of time. */
static void realloc_in_small_steps_is_linear(void)
{
    const size_t step = 16 * KIB, mark_every = 16 * MIB;
    char *block = NULL;
    for (size_t size = step; size <= GIB; size += step) {
        CHECK((block = realloc(block, size)));
        if (size % mark_every == 0)
            block[size - 1] = (char)(size / mark_every);
        if (size < 8 * MIB)
            CHECK(malloc(100)); /* neighbours that get in the way */
    }
    for (size_t size = mark_every; size <= GIB; size += mark_every)
        CHECK(block[size - 1] == (char)(size / mark_every));
}

static void blocks_never_overlap(void)
{
    churn(2, 30000);
}

const TestCase test_cases[] = {
    {CASE(every_block_is_aligned_to_16)},
    {CASE(zero_bytes_give_a_unique_pointer)},
    {CASE(realloc_to_zero_frees)},
    {CASE(impossible_sizes_fail)},
    {CASE(overflowing_products_fail)},
    {CASE(overflowing_alignments_fail)},
    {CASE(failed_realloc_keeps_the_block)},
    {CASE(posix_memalign_refuses_bad_alignments)},
    {CASE(memalign_rounds_the_alignment_up)},
    {CASE(alignments_up_to_1_gib_work), .flags = NOT_EMULATED},
    {CASE(space_skipped_for_alignment_is_not_lost), .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(valloc_and_pvalloc_give_pages)},
    {CASE(free_keeps_errno)},
    {CASE(calloc_clears_reused_pages)},
    {CASE(calloc_clears_purged_pages)},
    {CASE(calloc_touches_no_fresh_page), .flags = NOT_EMULATED},
    {CASE(usable_bytes_survive_realloc)},
    {CASE(realloc_keeps_contents_between_any_sizes)},
    {CASE(realloc_in_small_steps_is_linear), .flags = NOT_EMULATED},
    {CASE(blocks_never_overlap)},
    {0},
};
