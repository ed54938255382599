/*
 * Memory that a program has been seen to need again, and then stops using. The waits are counted in
 * sleeps, so that a busy machine only gives the allocator more time.
 */
#include "tests/preload/support.h"

#include <signal.h>
#include <time.h>

enum { TENTH_OF_A_SECOND = 100000 };

/* Returns the peak of resident bytes. */
static size_t repeat_a_burst_of(size_t bytes)
{
    size_t peak = 0;
    for (size_t round = 0; round < 4; round++) {
        size_t size = round % 2 ? 1000 : 100000;
        void *chain = chain_new(bytes / size, size);
        peak = resident_bytes();
        chain_free(chain);
    }
    return peak;
}

static size_t repeat_a_burst(void)
{
    return repeat_a_burst_of(scaled(100, 500) * MIB);
}

/* The best of several rounds, since on a busy machine the clock may take the memory in between. */
static void a_repeated_burst_stays_resident(void)
{
    size_t fewest = SIZE_MAX;
    for (int round = 0; round < 12 && fewest > 100; round++) {
        size_t before = page_faults();
        chain_free(chain_new(1000, 100000));
        fewest = size_min(fewest, page_faults() - before);
    }
    CHECK_SIZE(fewest, <=, 100);
    CHECK_SIZE(resident_bytes(), <=, 120 * MIB);
}

static void check_back_within(int tenths, size_t peak, void (*each_tenth)(void))
{
    for (; tenths > 0 && resident_bytes() > peak / 10; tenths--) {
        usleep(TENTH_OF_A_SECOND);
        if (each_tenth)
            each_tenth();
    }
    CHECK_SIZE(resident_bytes(), <=, peak / 10);
}

static void make_one_call(void)
{
    free(hide(malloc(100)));
}

static void turn_slow(size_t peak)
{
    for (int i = 0; i < 150; i++) /* the program is still busy for a moment */
        make_one_call();
    check_back_within(30, peak, make_one_call);
}

static void back_at_ten_calls_a_second(void)
{
    turn_slow(repeat_a_burst());
}

/* The pause makes all of it due, and the busy moment is too short to give it all back. */
static void back_after_a_pause_and_a_busy_moment(void)
{
    size_t peak = repeat_a_burst_of(200 * MIB);
    usleep(11 * TENTH_OF_A_SECOND);
    turn_slow(peak);
}

static void *burst_in_thread(void *unused)
{
    (void)unused;
    return (void *)repeat_a_burst();
}

static void *serve_request(void *unused)
{
    for (size_t size = 16; size < 2000; size++)
        free(hide(malloc(size)));
    return unused;
}

static void run_a_short_thread(void)
{
    in_thread(serve_request, NULL);
}

static void back_in_short_threads(void)
{
    check_back_within(30, (size_t)in_thread(burst_in_thread, NULL), run_a_short_thread);
}

static void no_thread_is_started(void)
{
    chain_free(chain_new(400, 100000));
    idle_briefly();
    CHECK_SIZE(threads_running(), ==, 1);
}

static void back_while_asleep(void)
{
    size_t peak = repeat_a_burst();
    CHECK_SIZE(threads_running(), ==, 2);
    check_back_within(50, peak, NULL);
}

static void back_while_a_child_sleeps(void)
{
    chain_free(chain_new(400, 100000));
    in_child(back_while_asleep);
    CHECK_SIZE(threads_running(), ==, 2);
}

/* A thread that left the signal open would take it, and the process would die. */
static void background_thread_takes_no_signal(void)
{
    chain_free(chain_new(400, 100000));
    sigset_t set;
    int taken;
    CHECK(sigemptyset(&set) == 0 && sigaddset(&set, SIGUSR1) == 0);
    CHECK(pthread_sigmask(SIG_BLOCK, &set, NULL) == 0 && kill(getpid(), SIGUSR1) == 0);
    usleep(TENTH_OF_A_SECOND / 5);
    CHECK(sigwait(&set, &taken) == 0 && taken == SIGUSR1);
}

static void process_ends_with_its_own_last_thread(void)
{
    chain_free(chain_new(400, 100000));
    /* No thread might be left to take SIGALRM. */
    struct sigevent death = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    timer_t timer;
    CHECK(timer_create(CLOCK_MONOTONIC, &death, &timer) == 0);
    CHECK(timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = 10}, NULL) == 0);
    pthread_exit(NULL);
}

#define OURS .flags = (NOT_GLIBC | NOT_EMULATED)
#define BACKGROUND OURS, .setting = "FITALLOC_BACKGROUND=1"

const TestCase test_cases[] = {
    {CASE(a_repeated_burst_stays_resident), OURS},
    {CASE(back_at_ten_calls_a_second), OURS},
    {CASE(back_after_a_pause_and_a_busy_moment), OURS},
    {CASE(back_in_short_threads), OURS},
    {CASE(no_thread_is_started), .flags = NOT_EMULATED},
    {WITH("FITALLOC_BACKGROUND=0", no_thread_is_started), OURS},
    {WITH("FITALLOC_BACKGROUND=", no_thread_is_started), OURS},
    {WITH("FITALLOC_BACKGROUND=perhaps", no_thread_is_started), OURS,
     .output = COMPLAINT("FITALLOC_BACKGROUND")},
    {CASE(back_while_asleep), BACKGROUND},
    {CASE(back_while_a_child_sleeps), BACKGROUND},
    {CASE(background_thread_takes_no_signal), BACKGROUND},
    {CASE(process_ends_with_its_own_last_thread), BACKGROUND},
    {0},
};
