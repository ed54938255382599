/* The program break, when the program moves it too, and when it will not move. */
#include "tests/preload/support.h"

#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/resource.h>

static char *take_from_break(size_t size)
{
    char *bytes = sbrk((intptr_t)size);
    if (bytes == (void *)-1)
        skip("the break cannot grow here");
    return memset(bytes, 0xb7, size);
}

static void work_and_trim(uint64_t seed)
{
    void *chain = chain_new(600, 1000);
    churn(seed, 300);
    chain_free(chain);
    trim();
}

static void program_raises_the_break_by_odd_amounts(void)
{
    static const size_t sizes[] = {1, 7, 4097, 33, 100001, 15};
    char *own[COUNT_OF(sizes)];
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        void *chain = chain_new(600, 1000);
        own[i] = take_from_break(sizes[i]);
        chain_free(chain);
        work_and_trim(i);
        CHECK(chain_new(600, 1000)); /* kept, so that the heap must grow each time */
        for (size_t j = 0; j <= i; j++)
            CHECK(holds(own[j], 0xb7, sizes[j]));
    }
}

static void program_lowers_the_break_again(void)
{
    for (size_t size = 3; size < MIB; size = size * 9 + 2) {
        void *kept = new_filled(200 * KIB, 0x4b);
        char *own = take_from_break(2 * size);
        CHECK(sbrk(-(intptr_t)size) == own + 2 * size);
        work_and_trim(size);
        CHECK(holds(own, 0xb7, size));
        if (sbrk(0) == own + size)
            CHECK(sbrk(-(intptr_t)size) == own + size);
        work_and_trim(size);
        CHECK(holds(kept, 0x4b, 200 * KIB));
    }
}

static char *grown[300];
static atomic_size_t grown_count;

static void *grow_the_heap(void *unused)
{
    for (; grown_count < COUNT_OF(grown); grown_count++)
        CHECK((grown[grown_count] = malloc(2 * MIB)));
    return unused;
}

static void race_for_the_break(void)
{
    pthread_t worker = thread_start(grow_the_heap, NULL);
    while (grown_count < 20)
        continue;
    char *own = take_from_break(64 * KIB);
    thread_finish(worker);
    for (size_t i = 0; i < COUNT_OF(grown); i++) {
        CHECK(grown[i] + 2 * MIB <= own || own + 64 * KIB <= grown[i]);
        if (i < 40)
            grown[i][2 * MIB - 1] = 1; /* the break has not been lowered under it */
    }
    CHECK(holds(own, 0xb7, 64 * KIB));
}

/* On glibc, only the main thread's malloc moves the break. */
static void program_raises_the_break_while_a_worker_allocates(void)
{
    for (int i = 0; i < 40; i++)
        in_child(race_for_the_break);
}

/* The kernel clears whole pages only, so the page that the break is in stays dirty. */
static void leave_dirt_above_the_break(void)
{
    take_from_break(3001);
    CHECK(sbrk(-3000) != (void *)-1);
}

static void calloc_is_zero_above_a_lowered_break(void)
{
    for (int i = 0; i < 2000; i++)
        CHECK(holds(calloc(1, 500), 0, 500));
}

static void block_the_break(void)
{
    char *end = sbrk(0);
    end += -(uintptr_t)end % page_size();
    void *wall =
        mmap(end, page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    CHECK(wall == end);
    CHECK(sbrk((intptr_t)MIB) == (void *)-1);
}

static void break_is_blocked_from_the_start(void)
{
    void *chain = chain_new(16 * KIB, 1000);
    work_and_trim(1);
    chain_free(chain);
    check_calloc_after(trim);
}

static void break_is_blocked_later(void)
{
    void *chain = chain_new(1000, 1000);
    block_the_break();
    break_is_blocked_from_the_start();
    chain_free(chain);
    work_and_trim(2);
}

static void policy_holds_without_the_break(void)
{
    CHECK(policy_is(policy_observed()));
}

/* Over its data limit, a process may not even lower the break; sbrk reports success. */
static void trim_while_shrinking_is_refused(void)
{
    struct rlimit saved;
    CHECK(getrlimit(RLIMIT_DATA, &saved) == 0);
    CHECK(setrlimit(RLIMIT_DATA, &(struct rlimit){1, saved.rlim_max}) == 0);
    trim();
    CHECK(setrlimit(RLIMIT_DATA, &saved) == 0);
}

static void refused_shrink_reports_success(void)
{
    CHECK(mallopt(M_TRIM_THRESHOLD, 64 * MIB) == 1); /* or glibc would trim unasked */
    chain_free(chain_new(40, 100000));
    char *peak = sbrk(0);
    trim_while_shrinking_is_refused();
    CHECK(sbrk(0) == peak);
    trim();
    CHECK((char *)sbrk(0) < peak);
    check_calloc_after(trim_while_shrinking_is_refused);
}

const TestCase test_cases[] = {
    {CASE(program_raises_the_break_by_odd_amounts)},
    {CASE(program_lowers_the_break_again)},
    {CASE(program_raises_the_break_while_a_worker_allocates), .flags = NOT_EMULATED},
    {CASE(calloc_is_zero_above_a_lowered_break), .flags = NOT_GLIBC,
     .before_constructors = leave_dirt_above_the_break},
    {CASE(break_is_blocked_from_the_start), .flags = NOT_EMULATED,
     .before_constructors = block_the_break},
    {CASE(break_is_blocked_later), .flags = NOT_EMULATED},
    {CASE(policy_holds_without_the_break), .flags = NOT_GLIBC | NOT_EMULATED,
     .before_constructors = block_the_break},
    {CASE(refused_shrink_reports_success), .flags = NOT_EMULATED},
    {0},
};
