/* Every call fits a small fibre. Each case runs on a painted stack, and measures what is left. */
#include "tests/preload/support.h"

#include <ucontext.h>

enum { PAINT = 0xa5, CALL_STACK_MAX = 2 * KIB };

/* The preloaded library defines these: operator new(size_t, nothrow_t), and operator delete. */
__attribute__((weak)) void *_ZnwmRKSt9nothrow_t(size_t size, const void *tag);
__attribute__((weak)) void _ZdlPv(void *block);

static size_t stack_used_by(void (*function)(void))
{
    static _Alignas(64) unsigned char stack[64 * KIB];
    static ucontext_t caller, fibre;
    memset(stack, PAINT, sizeof stack);
    CHECK(getcontext(&fibre) == 0);
    fibre.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    fibre.uc_link = &caller;
    makecontext(&fibre, function, 0);
    CHECK(swapcontext(&caller, &fibre) == 0);
    size_t untouched = 0;
    while (stack[untouched] == PAINT)
        untouched++;
    return sizeof stack - untouched;
}

/* The allowance is for the frames of the functions below, which keep no buffers. */
#define CHECK_FITS(function) CHECK_SIZE(stack_used_by(function), <=, CALL_STACK_MAX + 128)

static void *blocks[40000];
static size_t size, count;

static void allocate_all(void)
{
    for (size_t i = 0; i < count; i++)
        CHECK((blocks[i] = i % 7 ? malloc(size) : i % 2 ? calloc(1, size) : memalign(64, size)));
}

static void reallocate_all(void)
{
    for (size_t i = 0; i < count; i++)
        CHECK((blocks[i] = realloc(blocks[i], malloc_usable_size(blocks[i]) * (i % 4 + 1) / 2)));
}

static void free_most(void)
{
    for (size_t i = 0; i < count; i++)
        if (i % 100 != 99)
            free(blocks[i]);
}

static void for_each_size(void (*function)(void))
{
    FOR_EACH_SIZE (sample) {
        size = sample;
        count = size_min(24 * MIB / size, COUNT_OF(blocks));
        function();
    }
}

static void run_phase(void)
{
    CHECK_FITS(allocate_all);
    CHECK_FITS(reallocate_all);
    CHECK_FITS(free_most);
}

static void bursts_of_every_size(void)
{
    for_each_size(run_phase);
    CHECK_FITS(trim);
}

static void use_every_size(void)
{
    FOR_EACH_SIZE (sample)
        free(malloc(sample));
}

static void check_first_call(void)
{
    CHECK_FITS(use_every_size);
}

static void *allocate_on_fibre(void *unused)
{
    CHECK_FITS(allocate_all);
    return unused;
}

static pthread_barrier_t allocated;

static void *allocate_and_stay(void *unused)
{
    allocate_on_fibre(NULL);
    pthread_barrier_wait(&allocated);
    pause();
    return unused;
}

static void free_for_other_threads(void)
{
    in_thread(allocate_on_fibre, NULL);
    CHECK_FITS(free_most);
    thread_start(allocate_and_stay, NULL);
    pthread_barrier_wait(&allocated);
    CHECK_FITS(free_most);
}

static void blocks_of_finished_and_sleeping_threads(void)
{
    CHECK(pthread_barrier_init(&allocated, NULL, 2) == 0);
    for_each_size(free_for_other_threads);
    CHECK_FITS(trim);
}

static void use_mappings(void)
{
    free(realloc(realloc(calloc(1, 40 * MIB), 90 * MIB), 100));
    free(memalign(64 * MIB, 100));
    CHECK(!malloc(hide_size(SIZE_MAX / 32)));
}

static void largest_blocks_and_no_memory(void)
{
    CHECK_FITS(use_mappings);
}

static void calls_that_return_idle_memory(void)
{
    for (int round = 0; round < 3; round++)
        chain_free(chain_new(10000, 1000));
    for (size_t i = scaled(10, 400); i > 0; i--)
        CHECK_FITS(idle_briefly);
}

static void report(void)
{
    CHECK(mallinfo2().arena > 0 && mallopt(M_TRIM_THRESHOLD, 0) == 1);
    malloc_stats();
    CHECK(malloc_info(0, stderr) == 0);
}

static void reports(void)
{
    churn(1, 300);
    CHECK_FITS(report);
}

static void use_operators(void)
{
    _ZdlPv(_ZnwmRKSt9nothrow_t(100, ""));
    CHECK(!_ZnwmRKSt9nothrow_t(SIZE_MAX / 32, ""));
}

static void first_call_of_an_operator(void)
{
    CHECK_FITS(use_operators);
}

const TestCase test_cases[] = {
    {CASE(bursts_of_every_size)},
    {.name = "first_call_of_the_process", .run = trim, .before_constructors = check_first_call},
    {CASE(blocks_of_finished_and_sleeping_threads), .flags = NOT_GLIBC},
    {CASE(largest_blocks_and_no_memory)},
    {CASE(calls_that_return_idle_memory)},
    {CASE(reports), .flags = NOT_GLIBC, .output = "^Arena.*</malloc>\n$"},
    {CASE(first_call_of_an_operator), .flags = NOT_GLIBC},
    {0},
};
