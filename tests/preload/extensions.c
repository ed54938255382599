/* The calls beyond ISO C: glibc's aliases, the sized frees, and the reports on the heap. */
#include "tests/preload/support.h"

#include <dlfcn.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations" /* mallinfo */

/* glibc's headers declare none of these, and some cannot be linked against. */
static void *symbol(const char *name)
{
    void *address = dlsym(RTLD_DEFAULT, name);
    if (!address)
        fail_at(__FILE__, __LINE__, "no symbol %s", name);
    return address;
}

static size_t bytes_in_use(void)
{
    struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd;
}

static void aliases_share_the_heap(void)
{
    void *(*by_size[])(size_t) = {symbol("__libc_malloc"), symbol("__libc_valloc"),
                                  symbol("__libc_pvalloc")};
    void *(*by_two[])(size_t, size_t) = {symbol("__libc_calloc"), symbol("__libc_memalign")};
    void *(*resize)(void *, size_t) = symbol("__libc_realloc");
    void (*release)(void *) = symbol("__libc_free");
    size_t before = bytes_in_use();
    for (size_t i = 0; i < COUNT_OF(by_size) + COUNT_OF(by_two); i++) {
        void *block =
            i < COUNT_OF(by_two) ? by_two[i](32, 65536) : by_size[i - COUNT_OF(by_two)](65536);
        CHECK_SIZE(bytes_in_use(), >=, before + 65536);
        release(resize(block, 100000));
        CHECK_SIZE(bytes_in_use(), <, before + 65536);
    }
}

static void sized_frees_free(void)
{
    void (*old_free)(void *) = symbol("cfree");
    void (*sized)(void *, size_t) = symbol("free_sized");
    void (*aligned_sized)(void *, size_t, size_t) = symbol("free_aligned_sized");
    sized(NULL, 0);
    aligned_sized(NULL, 64, 0);
    FOR_EACH_SIZE (size) {
        size_t before = bytes_in_use();
        for (int i = 0; i < 100; i++) {
            old_free(malloc(size));
            sized(malloc(size), size);
            aligned_sized(aligned_alloc(256, size), 256, size);
        }
        CHECK_SIZE(bytes_in_use(), <, before + 50 * size + 1);
    }
}

static void mallinfo_follows_the_heap(void)
{
    static const size_t sizes[] = {96, 5000, 100000, 2 * MIB};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        size_t before = bytes_in_use(), count = 4 * MIB / sizes[i], asked = count * sizes[i];
        void *chain = chain_new(count, sizes[i]);
        /* The unused ends of slabs count as in use, and some go when their slabs do. */
        CHECK_SIZE(bytes_in_use(), >=, before + asked - 16 * KIB);
        CHECK_SIZE(bytes_in_use(), <=, before + asked + asked / 4);
        struct mallinfo2 info = mallinfo2();
        struct mallinfo narrow = mallinfo();
        CHECK_SIZE(info.uordblks + info.fordblks, ==, info.arena);
        CHECK_SIZE(narrow.arena, ==, info.arena);
        CHECK_SIZE(narrow.uordblks, ==, info.uordblks);
        CHECK_SIZE(narrow.hblkhd, ==, info.hblkhd);
        chain_free(chain);
        CHECK_SIZE(bytes_in_use(), <=, before + 64 * KIB);
    }
}

static void mallinfo_counts_own_mappings(void)
{
    void *blocks[] = {malloc(40 * MIB), malloc(40 * MIB)};
    CHECK_SIZE(mallinfo2().hblks, ==, 2);
    CHECK_SIZE(mallinfo2().hblkhd / MIB, ==, 80);
    free(blocks[0]);
    CHECK((blocks[1] = realloc(blocks[1], 50 * MIB)));
    CHECK_SIZE(mallinfo2().hblks, ==, 1);
    CHECK_SIZE(mallinfo2().hblkhd / MIB, ==, 50);
}

static void *make_chain(void *unused)
{
    (void)unused;
    return chain_new(4 * KIB, KIB);
}

static void mallinfo_counts_other_threads(void)
{
    void *chain = in_thread(make_chain, NULL);
    CHECK_SIZE(bytes_in_use() / MIB, ==, 4);
    chain_free(chain);
    CHECK_SIZE(bytes_in_use(), <, MIB / 4);
}

static void malloc_stats_prints_the_bytes_in_use(void)
{
    CHECK(make_chain(NULL));
    malloc_stats();
}

static void malloc_stats_prints_the_most_mappings(void)
{
    void *blocks[] = {malloc(40 * MIB - 64), malloc(40 * MIB - 64)};
    free(hide(blocks[0]));
    free(hide(blocks[1]));
    malloc_stats();
}

static void malloc_info_writes_xml(void)
{
    CHECK(malloc(40 * MIB));
    FILE *file = fopen("info.xml", "w");
    CHECK(file && malloc_info(1, file) != 0 && ftell(file) == 0);
    CHECK(malloc_info(0, file) == 0 && fclose(file) == 0);
    const char *text = file_text("info.xml");
    CHECK(matches(text, "^<malloc version=\"[^\"]+\".*</malloc>\n$"));
    CHECK_SIZE(number_after(text, "type=\"mmap\" count=\"1\" size=") / MIB, ==, 40);
}

static void *report_while_cancelled(void *has_returned)
{
    CHECK(pthread_cancel(pthread_self()) == 0);
    malloc_stats();
    CHECK(malloc_info(0, stderr) == 0);
    churn(1, 2000);
    trim();
    *(bool *)has_returned = true;
    pthread_testcancel();
    return NULL;
}

static void no_call_is_a_cancellation_point(void)
{
    bool has_returned = false;
    CHECK(in_thread(report_while_cancelled, &has_returned) == PTHREAD_CANCELED && has_returned);
}

/* Programs check these results, and some give up on a 0. */
static void mallopt_accepts_what_glibc_accepts(void)
{
    const int options[][2] = {{M_MXFAST, 0},    {M_TRIM_THRESHOLD, -1},    {M_TOP_PAD, 65536},
                              {M_ARENA_MAX, 1}, {M_MMAP_THRESHOLD, 65536}, {M_MMAP_MAX, 0}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        CHECK(mallopt(options[i][0], options[i][1]) == 1);
        churn(i, 500);
    }
}

static void malloc_trim_says_whether_it_gave_back(void)
{
    void *chain = chain_new(40, 5000);
    void *survivor = new_filled(5000, 9);
    chain_free(chain);
    CHECK(malloc_trim(0) == 1);
    CHECK(malloc_trim(SIZE_MAX) >= 0);
    free_filled(survivor, 9, 5000);
}

const TestCase test_cases[] = {
    {CASE(aliases_share_the_heap)},
    {CASE(sized_frees_free), .flags = NOT_GLIBC},
    {CASE(mallinfo_follows_the_heap)},
    {CASE(mallinfo_counts_own_mappings)},
    {CASE(mallinfo_counts_other_threads)},
    {CASE(malloc_stats_prints_the_bytes_in_use),
     .output = "in use bytes += +4[23][0-9]{5}\n|in use bytes += +419[0-9]{4}\n"},
    {CASE(malloc_stats_prints_the_most_mappings),
     .output = "\nmax mmap regions =          2\nmax mmap bytes   =   83886080\n"},
    {CASE(malloc_info_writes_xml)},
    {CASE(no_call_is_a_cancellation_point), .flags = NOT_GLIBC, .output = "^Arena.*</malloc>\n$"},
    {CASE(mallopt_accepts_what_glibc_accepts)},
    {CASE(malloc_trim_says_whether_it_gave_back)},
    {0},
};
