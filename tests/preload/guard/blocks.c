/* FITALLOC_GUARD: a correct program notices nothing, and the set of slots keeps its bounds. */
#include "preload/include/fitalloc.h"
#include "tests/preload/guard/guarded.h"
#include "tests/preload/seccomp.h"

#include <dlfcn.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

/* By the kernel's refusal to read it, which raises no signal. */
static bool is_closed(const char *address)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    bool refused = write(ends[1], address, 1) < 0 && errno == EFAULT;
    close(ends[0]);
    close(ends[1]);
    return refused;
}

static void *exported(const char *name)
{
    void *function = dlsym(RTLD_DEFAULT, name);
    CHECK(function);
    return function;
}

static void check_fenced(char *block, size_t size)
{
    size_t page = page_size(), start = (size_t)block;
    CHECK_SIZE(malloc_usable_size(block), ==, size);
    CHECK(is_closed((char *)align_down(start, page) - 1));
    CHECK(is_closed((char *)align_up(start + size_max(size, 1), page)));
    CHECK(holds(block, 0, size));
    memset(block, 1, size);
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM && is_closed(hide(block)));
}

static void every_size_and_alignment_is_fenced(void)
{
    static const size_t sizes[] = {0, 1, 16, 4095, 4096, 4097, 12288, 12289, 100000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        check_fenced(calloc(1, sizes[i]), sizes[i]);
        for (size_t alignment = 1; alignment <= 64 * KIB; alignment *= 4) {
            char *block = memalign(alignment, sizes[i]);
            CHECK(is_aligned(block, size_max(alignment, BLOCK_ALIGNMENT)));
            check_fenced(block, sizes[i]);
        }
    }
    CHECK_NO_MEMORY(malloc(hide_size(SIZE_MAX)));
    CHECK_NO_MEMORY(memalign(hide_size((size_t)1 << 62), 1));
}

/* More rounds than there are slots, so that each is used again. */
static void slots_come_back_clean(void)
{
    for (int i = 0; i < 300; i++)
        check_fenced(calloc(1, ODD_SIZE), ODD_SIZE);
}

static void most_lie_above_and_some_below(void)
{
    size_t above = 0, below = 0;
    for (int i = 0; i < 400; i++) {
        char *block = new_guarded();
        above += is_aligned(block + align_up(ODD_SIZE, BLOCK_ALIGNMENT), page_size());
        below += is_aligned(block, page_size());
        free(block);
    }
    CHECK(above + below == 400 && below > 10 && above > 280);
}

static void realloc_moves_in_and_out_of_slots(void)
{
    char *block = memset(new_guarded(), 7, ODD_SIZE), *old = hide(block);
    CHECK_NO_MEMORY(realloc(old, hide_size(SIZE_MAX / 2)));
    block = realloc(block, ODD_SIZE + 2);
    CHECK(is_guarded(block) && is_closed(old) && holds(block, 7, ODD_SIZE));
    block = realloc(block, 8 * MIB + 1);
    CHECK(!is_guarded(block) && holds(block, 7, ODD_SIZE));
    block = realloc(block, 9);
    CHECK(is_guarded(block) && holds(block, 7, 9));
    CHECK(!realloc(block, hide_size(0)) && is_closed(hide(block)));
}

static void large_block_grows_in_the_heap(void)
{
    char *block = malloc(100001);
    CHECK(is_guarded(block));
    for (size_t size = 100003; size < 101000; size += 2)
        CHECK(!is_guarded(block = realloc(block, size)));
    free(block);
}

static void nallocx_promises_no_slack(void)
{
    size_t (*nallocx)(size_t, int) = exported("nallocx");
    CHECK_SIZE(nallocx(ODD_SIZE, 0), ==, malloc_usable_size(new_guarded()));
}

static void freed_slot_stays_closed(void)
{
    /* Freed at each point of the cursor's round, just ahead of it too. */
    for (int age = 0; age <= 250; age += 125) {
        char *stale = new_guarded();
        for (int i = 0; i < age; i++)
            free(new_guarded());
        free(stale);
        for (int i = 0; i < 120; i++) {
            char *block = new_guarded();
            CHECK(is_closed(hide(stale)));
            free(block);
        }
    }
}

static void lasting_blocks_leave_room(void)
{
    size_t guarded = 0;
    for (int i = 0; i < 5000; i++)
        guarded += is_guarded(malloc(ODD_SIZE));
    CHECK(guarded >= 32 && guarded <= 128);
    /* Any one site may collide with that one in the guard's table. */
    CHECK(is_guarded(malloc(1)) + is_guarded(malloc(17)) + is_guarded(malloc(65)) > 0);
}

/* Each number takes another way down, and so has a stack of its own. */
static NOINLINE void *allocate_by_way(size_t number, size_t size)
{
    if (number <= 1)
        return hide(malloc(size));
    if (number % 2)
        return hide(allocate_by_way(number / 2, size));
    return hide(hide(allocate_by_way(number / 2, size)));
}

static void memory_is_bounded(void)
{
    size_t before = resident_bytes();
    for (size_t i = 0; i < 512; i++)
        free(malloc(page_size() << i % 7));
    for (size_t i = 1; i < 6000; i++) {
        void *block = allocate_by_way(i << 18 | 1, 1 + i % 64 * 2);
        if (i % 8 || !is_guarded(block))
            free(block);
    }
    CHECK_SIZE(resident_bytes() - before, <, 2 * MIB);
}

static void *count_guarded(void *count)
{
    for (int i = 0; i < 100000; i++) {
        void *block = i % 2 ? malloc(ODD_SIZE) : calloc(1, ODD_SIZE);
        *(size_t *)count += is_guarded(block);
        free(block);
    }
    return NULL;
}

/* 400 are expected, with a standard deviation of 20. */
static void one_in_five_hundred(void)
{
    size_t count = 0;
    count_guarded(&count);
    in_thread(count_guarded, &count);
    CHECK(count > 280 && count < 520);
}

static void *churn_briefly(void *seed)
{
    churn((uintptr_t)seed, 300);
    return NULL;
}

static char *inherited;

static void free_inherited(void)
{
    free_filled(inherited, 3, ODD_SIZE);
    CHECK(is_closed(inherited));
    in_thread(churn_briefly, NULL);
}

static void threads_and_forks(void)
{
    inherited = memset(new_guarded(), 3, ODD_SIZE);
    pthread_t threads[3];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        threads[i] = thread_start(churn_briefly, (void *)(i + 1));
    in_child(free_inherited);
    in_child(free_inherited);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        thread_finish(threads[i]);
    free_inherited();
}

static void watch_everything(void)
{
    CHECK(putenv((char *)"FITALLOC_STATS=stats.json") == 0);
    CHECK(putenv((char *)"FITALLOC_PROFILE=heap") == 0);
}

static void statistics_count_guarded_blocks(void)
{
    __typeof__(fitalloc_get_stats) *get_stats = exported("fitalloc_get_stats");
    __typeof__(fitalloc_serves_malloc) *serves_malloc = exported("fitalloc_serves_malloc");
    CHECK(serves_malloc());
    struct fitalloc_stats before, during, after;
    get_stats(&before, sizeof before);
    size_t mapped = mallinfo2().hblkhd;
    char *block = realloc(new_guarded(), 1001);
    get_stats(&during, sizeof during);
    CHECK_SIZE(mallinfo2().hblkhd - mapped, ==, 1001);
    free(block);
    get_stats(&after, sizeof after);
    CHECK_SIZE(during.live_bytes - before.live_bytes, ==, 1001);
    CHECK_SIZE(during.arena_bytes - before.arena_bytes, ==, 1001);
    CHECK(after.live_bytes == before.live_bytes && after.arena_bytes == before.arena_bytes);
    CHECK_SIZE(after.allocations - before.allocations, ==, after.counting);
    CHECK_SIZE(after.reallocations - before.reallocations, ==, after.counting);
    CHECK_SIZE(after.frees - before.frees, ==, after.counting);
}

static void protected_and_locked_blocks(void)
{
    size_t page = page_size();
    char *protected = valloc(page), *locked = valloc(page);
    CHECK(mprotect(protected, page, PROT_READ) == 0);
    free(protected);
    slots_come_back_clean();
    if (mlock(locked, page) != 0)
        skip("no page may be locked");
    free(locked);
    CHECK(is_closed(hide(locked)));
    slots_come_back_clean();
}

static void refuse_advice(void)
{
    seccomp_fake(SYS_madvise, EINVAL);
}

static void ignore_advice(void)
{
    seccomp_fake(SYS_madvise, 0);
}

static void limit_addresses(void)
{
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){64 * MIB, 64 * MIB}) == 0);
}

static void limit_leaves_the_program_its_room(void)
{
    slots_come_back_clean();
    CHECK(malloc(40 * MIB));
}

static bool clock_allocates;

/* Its own calls may come back here, but not without end. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    static int depth;
    if (clock_allocates) {
        CHECK(++depth < 5);
        free(malloc(1));
        depth--;
    }
    return (int)syscall(SYS_clock_gettime, clock, now);
}

static void wrapped_clock(void)
{
    clock_allocates = true;
    slots_come_back_clean();
}

static void nothing_is_guarded(void)
{
    struct sigaction action;
    for (int i = 0; i < 1000; i++)
        CHECK(!is_guarded(malloc(ODD_SIZE)));
    CHECK(sigaction(SIGSEGV, NULL, &action) == 0 && action.sa_handler == SIG_DFL);
}

#define AT_RATE(text) .flags = NOT_GLIBC, .setting = "FITALLOC_GUARD=" text

const TestCase test_cases[] = {
    {CASE(every_size_and_alignment_is_fenced), GUARDING},
    {"without markers", every_size_and_alignment_is_fenced, GUARDING, .before_exec = refuse_advice},
    {"with advice ignored", slots_come_back_clean, GUARDING, .before_exec = ignore_advice},
    {CASE(most_lie_above_and_some_below), GUARDING},
    {CASE(realloc_moves_in_and_out_of_slots), GUARDING},
    {"realloc while watched", realloc_moves_in_and_out_of_slots, GUARDING,
     .before_exec = watch_everything},
    {CASE(large_block_grows_in_the_heap), GUARDING},
    {CASE(nallocx_promises_no_slack), GUARDING},
    {CASE(freed_slot_stays_closed), GUARDING},
    {CASE(lasting_blocks_leave_room), GUARDING},
    {CASE(memory_is_bounded), GUARDING},
    {CASE(one_in_five_hundred), AT_RATE("500")},
    {"rate while watched", one_in_five_hundred, AT_RATE("500"), .before_exec = watch_everything},
    {CASE(threads_and_forks), GUARDING},
    {CASE(statistics_count_guarded_blocks), GUARDING},
    {"statistics while counting", statistics_count_guarded_blocks, GUARDING,
     .before_exec = watch_everything},
    {CASE(protected_and_locked_blocks), GUARDING},
    {CASE(limit_leaves_the_program_its_room), GUARDING, .before_exec = limit_addresses},
    {CASE(wrapped_clock), GUARDING},
    {CASE(nothing_is_guarded)},
    {WITH("FITALLOC_GUARD=0", nothing_is_guarded)},
    {WITH("FITALLOC_GUARD=often", nothing_is_guarded), .output = COMPLAINT("FITALLOC_GUARD")},
    {WITH("FITALLOC_GUARD=-1", nothing_is_guarded), .output = COMPLAINT("FITALLOC_GUARD")},
    {WITH("FITALLOC_GUARD=1000000001", nothing_is_guarded), .output = COMPLAINT("FITALLOC_GUARD")},
    {0},
};
