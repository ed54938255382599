/* A program that wraps and fakes its clock, or that signals interrupt all the time. */
#include "tests/preload/support.h"

#include <signal.h>
#include <sys/time.h>
#include <time.h>

static size_t wrapped_calls;

/* It stands still, and it allocates. The tests' own code never calls it. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    (void)clock;
    wrapped_calls++;
    free(hide(malloc(4096)));
    *now = (struct timespec){1, 0};
    return 0;
}

/* Tools that fake the time wrap this too. */
long syscall(long number, ...)
{
    (void)number;
    wrapped_calls++;
    errno = ENOSYS;
    return -1;
}

static void memory_goes_back_without_a_call_to_the_program_s_clock(void)
{
    size_t peak = 0;
    for (int round = 0; round < 3; round++) {
        void *chain = chain_new(500, 100000);
        peak = resident_bytes();
        chain_free(chain);
    }
    for (int ticks = 0; ticks < 500 && resident_bytes() > peak / 5; ticks++)
        idle_briefly();
    CHECK_SIZE(resident_bytes(), <=, peak / 5);
    CHECK_SIZE(wrapped_calls, ==, 0);
}

static pthread_barrier_t turn;

static void *fill_cache_and_wait(void *unused)
{
    sigset_t all;
    CHECK(sigfillset(&all) == 0 && pthread_sigmask(SIG_BLOCK, &all, NULL) == 0);
    for (;;) {
        for (int round = 0; round < 20; round++)
            chain_free(chain_new(2000, 200));
        pthread_barrier_wait(&turn);
        pthread_barrier_wait(&turn);
    }
    return unused;
}

static void do_nothing(int number)
{
    (void)number;
}

/* A trim waits out the grace before it empties another thread's cache. */
static void trim_ends_under_a_fast_timer(void)
{
    struct itimerval often = {{0, 100}, {0, 100}};
    CHECK(pthread_barrier_init(&turn, NULL, 2) == 0);
    thread_start(fill_cache_and_wait, NULL);
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = do_nothing}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &often, NULL) == 0);
    for (int round = 0; round < 5; round++) {
        pthread_barrier_wait(&turn);
        trim();
        CHECK(!policy_is("pool") || mallinfo2().fsmblks < 64 * KIB);
        pthread_barrier_wait(&turn);
    }
}

const TestCase test_cases[] = {
    {CASE(memory_goes_back_without_a_call_to_the_program_s_clock),
     .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(trim_ends_under_a_fast_timer), .flags = NOT_EMULATED},
    {0},
};
