/* Threads whose first call comes as they end, when no key destructor is left to run. */
#include "tests/preload/support.h"

#include <sys/mman.h>
#include <time.h>

enum { CROWD = 8 };

static pthread_barrier_t together;

/* glibc keeps 40 MiB of stacks. A detached thread frees any more as it ends, and so calls free. */
static void run_crowd(void *(*function)(void *), size_t count, size_t stack_bytes, int detach_state)
{
    pthread_t threads[CROWD];
    pthread_attr_t attributes;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstacksize(&attributes, stack_bytes) == 0);
    CHECK(pthread_attr_setdetachstate(&attributes, detach_state) == 0);
    CHECK(pthread_barrier_init(&together, NULL, count) == 0);
    for (size_t i = 0; i < count; i++)
        CHECK(pthread_create(&threads[i], &attributes, function, (void *)i) == 0);
    for (size_t i = 0; detach_state == PTHREAD_CREATE_JOINABLE && i < count; i++)
        thread_finish(threads[i]);
    while (threads_running() > 1)
        usleep(50);
}

static void *end_in_turn(void *number)
{
    pthread_barrier_wait(&together);
    usleep(2000 * (uintptr_t)number);
    return NULL;
}

static long milliseconds_running(void)
{
    struct timespec used;
    CHECK(clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used) == 0);
    return used.tv_sec * 1000 + used.tv_nsec / 1000000;
}

/* For long enough to be preempted in a call, should the threads all share one core. */
static void *check_own_blocks(void *number)
{
    pthread_barrier_wait(&together);
    for (int round = 0; round % 1000 || milliseconds_running() < 20; round++) {
        volatile uintptr_t *blocks[8];
        for (size_t i = 0; i < COUNT_OF(blocks); i++)
            *(blocks[i] = malloc(48)) = (uintptr_t)number + CROWD * i;
        for (size_t i = 0; i < COUNT_OF(blocks); i++) {
            CHECK_SIZE(*blocks[i], ==, (uintptr_t)number + CROWD * i);
            free((void *)blocks[i]);
        }
    }
    return NULL;
}

static void reuse_the_stacks(void)
{
    run_crowd(end_in_turn, CROWD / 2, 8 * MIB, PTHREAD_CREATE_JOINABLE);
    run_crowd(check_own_blocks, CROWD, 8 * MIB, PTHREAD_CREATE_JOINABLE);
}

/* A key that is set that late stays in the stack, for the next thread that gets it. */
static void threads_on_reused_stacks_share_no_block(void)
{
    /* The outcome depends on the order in which the threads end. */
    for (int round = 0; round < 4; round++) {
        run_crowd(end_in_turn, CROWD, 8 * MIB, PTHREAD_CREATE_DETACHED);
        in_child(reuse_the_stacks);
    }
}

static void check_bounded(void (*run_one_thread)(void))
{
    for (int i = 0; i < 200; i++)
        run_one_thread();
    size_t before = resident_bytes();
    for (size_t i = scaled(600, 20000); i > 0; i--)
        run_one_thread();
    CHECK_SIZE(resident_bytes(), <, before + MIB);
}

static void *reserve(size_t size, int protection)
{
    void *pages = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static void run_thread_that_frees_late(void)
{
    static size_t stack_bytes = 41 * MIB;
    stack_bytes += page_size(); /* or the last thread's stack would be reused, and not freed */
    run_crowd(end_in_turn, 1, stack_bytes, PTHREAD_CREATE_DETACHED);
    reserve(stack_bytes, PROT_NONE); /* so that no later stack has the address of a freed one */
}

static void late_frees_leak_nothing(void)
{
    check_bounded(run_thread_that_frees_late);
}

static void run_thread_that_allocates_late(void)
{
    const size_t size = 256 * KIB;
    void *stack = reserve(size, PROT_READ | PROT_WRITE);
    pthread_t thread;
    pthread_attr_t attributes;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstack(&attributes, stack, size) == 0);
    CHECK(pthread_create(&thread, &attributes, allocate_only_in_last_destructor, NULL) == 0);
    thread_finish(thread);
    /* The stack is gone, and its address is never used again. */
    CHECK(mmap(stack, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == stack);
}

static void late_allocations_leak_nothing(void)
{
    check_bounded(run_thread_that_allocates_late);
}

const TestCase test_cases[] = {
    {CASE(threads_on_reused_stacks_share_no_block), .flags = NOT_EMULATED},
    {CASE(late_frees_leak_nothing), .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(late_allocations_leak_nothing), .flags = NOT_GLIBC | NOT_EMULATED},
    {0},
};
