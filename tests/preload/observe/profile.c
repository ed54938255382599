/* FITALLOC_PROFILE: the figures and the stacks, on programs whose true figures are known. */
#include "preload/include/fitalloc.h"
#include "tests/preload/observe/profile_reader.h"

#include <alloca.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <ucontext.h>

#pragma GCC diagnostic ignored "-Wmissing-prototypes"

enum { THREADS = 4, BLOCKS = 1000 };

/* The addition keeps the call from being a jump, and the functions from being merged. */
static volatile size_t calls;
// NOLINTBEGIN(bugprone-macro-parentheses): it defines a function
#define ALLOCATING_SITE(name, call)                                                                \
    SITE void *name(size_t size)                                                                   \
    {                                                                                              \
        void *block = call;                                                                        \
        calls += __LINE__;                                                                         \
        return block;                                                                              \
    }
// NOLINTEND(bugprone-macro-parentheses)

ALLOCATING_SITE(site_a, malloc(size))
ALLOCATING_SITE(site_b, malloc(size))
ALLOCATING_SITE(site_c, malloc(size))
ALLOCATING_SITE(via_a, site_a(size))
ALLOCATING_SITE(also_via_a, site_a(size))

static void check_exactly(const char *path, const char *functions, size_t blocks, size_t bytes)
{
    Estimate estimate = estimate_of(path, functions);
    if (estimate.blocks != (double)blocks || estimate.bytes != (double)bytes)
        fail_at(__FILE__, __LINE__, "%s in %s: %.0f blocks of %.0f bytes, not %zu of %zu",
                functions, path, estimate.blocks, estimate.bytes, blocks, bytes);
}

/* An estimate of B bytes has a variance of at most B * rate. Six deviations never happen. */
static void check_near(double estimate, size_t truth, size_t rate)
{
    if (fabs(estimate - (double)truth) > 6 * sqrt((double)truth * (double)rate))
        fail_at(__FILE__, __LINE__, "estimated %.0f bytes, not about %zu", estimate, truth);
}

SITE void use_every_call(size_t size)
{
    void *aligned;
    CHECK(malloc(size) && calloc(size, 1) && realloc(NULL, size) && reallocarray(NULL, size, 1));
    CHECK(memalign(64, size) && aligned_alloc(8192, size) && valloc(size));
    CHECK(posix_memalign(&aligned, 32, size) == 0 && !malloc(hide_size(SIZE_MAX)));
}

static void every_call_and_size_is_sampled(void)
{
    size_t blocks = 0, bytes = 0;
    FOR_EACH_SIZE (size) {
        use_every_call(size);
        free(site_a(size));
        blocks += 8;
        bytes += 8 * size;
    }
    write_profiles_at_exit();
    check_exactly("heap", "use_every_call ", blocks, bytes);
    check_exactly("heap", "site_a ", 0, 0);
    CHECK(8 * estimate_of("heap", "site_a ").allocated_bytes == (double)bytes);
}

SITE void *resize(void *block, size_t size)
{
    block = realloc(block, size);
    calls++;
    return block;
}

static void realloc_moves_a_block_to_its_caller(void)
{
    CHECK(resize(site_a(100), 101) && resize(site_a(100), 70000) && resize(site_a(9 * MIB), 10));
    CHECK(!resize(site_a(100), 0) && !resize(site_b(300), PTRDIFF_MAX / 2));
    write_profiles_at_exit();
    check_exactly("heap", "resize ", 3, 101 + 70000 + 10);
    check_exactly("heap", "site_a ", 0, 0);
    check_exactly("heap", "site_b ", 1, 300);
}

static void peak_is_one_moment(void)
{
    free(site_c(2 * MIB));
    void *early = site_a(MIB), *top = site_b(3 * MIB);
    CHECK(site_a(1000));
    free(top);
    free(early);
    CHECK(site_c(2 * MIB) && site_a(1000));
    write_profiles_at_exit();
    check_exactly("heap.peak", "site_a ", 2, MIB + 1000);
    check_exactly("heap.peak", "site_b ", 1, 3 * MIB);
    check_exactly("heap.peak", "site_c ", 0, 0);
    check_exactly("heap", "site_a ", 2, 2000);
    check_exactly("heap", "site_b ", 0, 0);
    check_exactly("heap", "site_c ", 1, 2 * MIB);
}

static void rate_is_1k(void)
{
    CHECK(setenv("FITALLOC_PROFILE_RATE", "1K", 1) == 0);
}

/* A round adds up to a multiple of the rate, and one site mixes sizes far below and above it. */
static void estimates_are_unbiased(void)
{
    enum { ROUNDS = 10000, SMALL = 24, MIDDLE = 1000, LARGE = 3000, MIXED_SMALL = 72 };
    for (int i = 0; i < ROUNDS; i++) {
        CHECK(site_a(SMALL) && site_b(MIDDLE) && site_c(LARGE * (i % 2) + MIXED_SMALL));
        free(site_b(KIB));
    }
    write_profiles_at_exit();
    check_near(estimate_of("heap", "site_a ").bytes, ROUNDS * SMALL, KIB);
    Estimate middle = estimate_of("heap", "site_b "), mixed = estimate_of("heap", "site_c ");
    check_near(middle.bytes, ROUNDS * MIDDLE, KIB);
    check_near(middle.allocated_bytes, ROUNDS * (MIDDLE + KIB), KIB);
    check_near(mixed.bytes, ROUNDS * (LARGE / 2 + MIXED_SMALL), KIB);
    CHECK(fabs(mixed.blocks / ROUNDS - 1) < 0.17);
}

static void default_rate_is_512k(void)
{
    enum { ROUNDS = 100000, SIZE = 20000 };
    for (int i = 0; i < ROUNDS; i++)
        free(site_a(SIZE));
    write_profiles_at_exit();
    CHECK_SIZE(number_after(file_text("heap"), "heap_v2/"), ==, 512 * KIB);
    check_near(estimate_of("heap", "site_a ").allocated_bytes, (size_t)ROUNDS * SIZE, 512 * KIB);
}

static pthread_key_t late_key;

static void allocate_late(void *unused)
{
    (void)unused;
    CHECK(site_b(200));
}

static void *allocate_first_and_last(void *unused)
{
    CHECK(site_a(200) && pthread_setspecific(late_key, &late_key) == 0);
    return unused;
}

static void short_threads_are_sampled_like_any(void)
{
    CHECK(pthread_key_create(&late_key, allocate_late) == 0);
    for (int i = 0; i < 2 * BLOCKS; i++)
        in_thread(allocate_first_and_last, NULL);
    write_profiles_at_exit();
    check_near(estimate_of("heap", "site_a ").bytes, 2 * BLOCKS * 200, KIB);
    check_near(estimate_of("heap", "site_b ").bytes, 2 * BLOCKS * 200, KIB);
}

static void *exchanged[64];

static void *exchange_blocks(void *unused)
{
    for (size_t i = 0; i < 10 * BLOCKS; i++)
        free(__atomic_exchange_n(&exchanged[bits_mix(i) % COUNT_OF(exchanged)], site_a(48),
                                 __ATOMIC_ACQ_REL));
    return unused;
}

static void allocate_and_exit(void)
{
    CHECK(site_b(500));
    exit(0);
}

static void threads_and_forks_lose_nothing(void)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        threads[i] = thread_start(exchange_blocks, NULL);
    for (int i = 0; i < 10; i++) {
        in_child(allocate_and_exit);
        check_exactly("heap", "site_b ", 1, 500);
    }
    for (int i = 0; i < THREADS; i++)
        thread_finish(threads[i]);
    write_profiles_at_exit();
    check_exactly("heap", "site_a ", COUNT_OF(exchanged), COUNT_OF(exchanged) * 48);
    CHECK(estimate_of("heap", "site_a ").allocated_bytes == THREADS * 10 * BLOCKS * 48);
}

SITE int compare_and_allocate(const void *left, const void *right)
{
    return site_a(10) && left == right;
}

SITE void sort_two(void)
{
    qsort((int[]){1, 2}, 2, sizeof(int), compare_and_allocate);
    calls++;
}

static void stacks_pass_through_libc(void)
{
    sort_two();
    write_profiles_at_exit();
    CHECK(
        matches(estimate_of("heap", "site_a ").stack,
                "^site_a compare_and_allocate .*qsort[_r]* sort_two .*__libc_start_main _start $"));
}

SITE void *grow_frame(size_t bytes, void *(*next)(size_t))
{
    hide(alloca(bytes));
    return next(10) ? (void *)&calls : NULL;
}

ALLOCATING_SITE(nested, grow_frame(size, site_b))

/* With one of the sizes, the short path has the long one's stack pointer and its stale frames. */
static void similar_stacks_stay_apart(void)
{
    enum { ROUNDS = 32 };
    void *(*const paths[])(size_t) = {nested, site_b};
    for (size_t i = 0; i < hide_size(2 * ROUNDS); i++)
        CHECK(grow_frame(16 + hide_size(i % 2) * i * 8, paths[hide_size(i % 2)]));
    for (int i = 0; i < ROUNDS; i++)
        CHECK(via_a(10) && also_via_a(10));
    write_profiles_at_exit();
    check_exactly("heap", "site_a via_a ", ROUNDS, ROUNDS * 10);
    check_exactly("heap", "site_a also_via_a ", ROUNDS, ROUNDS * 10);
    check_exactly("heap", "site_b grow_frame nested grow_frame ", ROUNDS, ROUNDS * 10);
    check_exactly("heap", "site_b grow_frame ", 2 * ROUNDS, 2 * ROUNDS * 10);
}

SITE void recurse(int depth)
{
    if (depth)
        recurse(depth - 1);
    else
        CHECK(site_a(10));
    calls++;
}

static void deep_stacks_keep_their_inner_frames(void)
{
    recurse(BLOCKS);
    write_profiles_at_exit();
    CHECK(matches(estimate_of("heap", "site_a ").stack, "^site_a (recurse ){127}\\(cut\\) $"));
}

SITE void in_fibre(void)
{
    for (int i = 0; i < 3; i++)
        CHECK(site_a(10));
}

SITE void in_handler(int number)
{
    CHECK(number && site_b(10));
}

static void fibres_and_handlers_have_stacks(void)
{
    static ucontext_t outside, fibre;
    CHECK(getcontext(&fibre) == 0);
    fibre.uc_stack = (stack_t){.ss_sp = malloc(16 * KIB), .ss_size = 16 * KIB};
    fibre.uc_link = &outside;
    makecontext(&fibre, in_fibre, 0);
    CHECK(swapcontext(&outside, &fibre) == 0);
    CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = in_handler}, NULL) == 0);
    for (int i = 0; i < 3; i++)
        CHECK(raise(SIGUSR1) == 0);
    write_profiles_at_exit();
    check_exactly("heap", "site_a in_fibre ", 3, 30);
    check_exactly("heap", "site_b in_handler ", 3, 30);
    CHECK(strstr(estimate_of("heap", "site_b ").stack, "__libc_start_main"));
}

static void allocate_early(void)
{
    CHECK(site_a(123));
}

static void blocks_from_before_the_unwinder_have_a_caller(void)
{
    write_profiles_at_exit();
    check_exactly("heap", "site_a ", 1, 123);
}

static void program_writes_its_own_profile(void)
{
    __typeof__(&fitalloc_write_profile) write_profile = FITALLOC_LOOKUP(fitalloc_write_profile);
    void *block = site_a(700);
    CHECK(write_profile("own.%p") == 0 && access("heap", F_OK) != 0);
    free(block);
    CHECK(write_profile(NULL) == 0);
    char path[32];
    snprintf(path, sizeof path, "own.%d", getpid());
    check_exactly(path, "site_a ", 1, 700);
    check_exactly("heap", "site_a ", 0, 0);
    CHECK(access("heap.peak", F_OK) == 0);
    CHECK(write_profile("missing/own") == ENOENT && write_profile("/dev/full") == ENOSPC);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, RLIM_INFINITY}) == 0);
    CHECK(write_profile(path) == EFBIG);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){RLIM_INFINITY, RLIM_INFINITY}) == 0);
    check_exactly(path, "site_a ", 1, 700);
}

static void each_process_gets_its_files(void)
{
    char path[32];
    CHECK(site_a(40) && mkdir("elsewhere", 0700) == 0 && chdir("elsewhere") == 0);
    snprintf(path, sizeof path, "../heap.%d.peak", in_child(allocate_and_exit));
    check_exactly(path, "site_b ", 1, 500);
    *strrchr(path, '.') = '\0';
    check_exactly(path, "site_a ", 1, 40);
}

static void profiler_is_off(void)
{
    CHECK(FITALLOC_LOOKUP(fitalloc_write_profile)("own") == ENOTSUP && access("own", F_OK) != 0);
}

static void libc_starts_as_usual(void)
{
    CHECK(getenv("FITALLOC_PROFILE") && strcmp(program_invocation_short_name, "profile") == 0);
    CHECK(!dlerror());
}

static void rate_is_bad(void)
{
    CHECK(setenv("FITALLOC_PROFILE_RATE", "often", 1) == 0);
}

#define AT_1K PROFILED, .before_exec = rate_is_1k
#define WRITING(path) .flags = NOT_GLIBC, .setting = "FITALLOC_PROFILE=" path

const TestCase test_cases[] = {
    {CASE(every_call_and_size_is_sampled), PROFILED_EXACTLY},
    {CASE(realloc_moves_a_block_to_its_caller), PROFILED_EXACTLY},
    {CASE(peak_is_one_moment), PROFILED_EXACTLY},
    {CASE(estimates_are_unbiased), AT_1K},
    {CASE(default_rate_is_512k), PROFILED},
    {CASE(short_threads_are_sampled_like_any), AT_1K},
    {CASE(threads_and_forks_lose_nothing), PROFILED_EXACTLY},
    {CASE(stacks_pass_through_libc), PROFILED_EXACTLY},
    {CASE(similar_stacks_stay_apart), PROFILED_EXACTLY},
    {CASE(deep_stacks_keep_their_inner_frames), PROFILED_EXACTLY},
    {CASE(fibres_and_handlers_have_stacks), PROFILED_EXACTLY},
    {CASE(blocks_from_before_the_unwinder_have_a_caller), PROFILED_EXACTLY,
     .before_constructors = allocate_early},
    {CASE(program_writes_its_own_profile), PROFILED_EXACTLY},
    {CASE(each_process_gets_its_files), WRITING("heap.%p"), .before_exec = sample_every_block},
    {CASE(libc_starts_as_usual), PROFILED},
    {CASE(profiler_is_off), WRITING("0")},
    {.name = "unwritable_path_is_reported",
     .run = profiler_is_off,
     WRITING("missing/heap"),
     .output = COMPLAINT("FITALLOC_PROFILE")},
    {.name = "full_disk_is_reported",
     .run = trim,
     WRITING("/dev/full"),
     .output = COMPLAINT("FITALLOC_PROFILE.*No space")},
    {.name = "stdout_gets_one_profile",
     .run = trim,
     WRITING("/dev/stdout"),
     .output = "^heap profile: [^M]*MAPPED_LIBRARIES:\n"},
    {.name = "bad_rate_is_reported",
     .run = default_rate_is_512k,
     PROFILED,
     .before_exec = rate_is_bad,
     .output = COMPLAINT("FITALLOC_PROFILE_RATE")},
    {0},
};
