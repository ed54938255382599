/* FITALLOC_SIGNAL: a running process answers, whatever it is doing. */
#include "tests/preload/observe/profile_reader.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <time.h>

enum { THREADS = 3, ROUNDS = 40 };

SITE void *hold(size_t size);

void *hold(size_t size)
{
    return memset(malloc(size), 1, size);
}

static void ask_for_stats(void)
{
    CHECK(setenv("FITALLOC_STATS", "stats.json", 1) == 0);
}

static void ask_for_both(void)
{
    ask_for_stats();
    CHECK(setenv("FITALLOC_PROFILE", "heap", 1) == 0);
}

/* The statistics come last. A file that exists is whole. */
static void await_answer(void)
{
    while (access("stats.json", F_OK) != 0)
        usleep(100);
    CHECK(matches(file_text("stats.json"), "^\\{.*\\}\n$"));
}

static int idle_pipe[2];

static void *wait_for_a_byte(void *unused)
{
    char byte;
    errno = EDOM;
    CHECK(read(idle_pipe[0], &byte, 1) == 1 && errno == EDOM);
    return unused;
}

static void idle_thread_answers_and_waits_on(void)
{
    CHECK(pipe(idle_pipe) == 0);
    pthread_t idle = thread_start(wait_for_a_byte, NULL);
    for (size_t round = 1; round <= 2; round++) {
        CHECK(hold(20 * MIB));
        unlink("stats.json");
        usleep(10000);
        CHECK(pthread_kill(idle, SIGUSR2) == 0);
        await_answer();
        CHECK_SIZE(number_after(file_text("stats.json"), "\"live_bytes\"") / (20 * MIB), ==, round);
        CHECK_SIZE(estimate_of("heap", "hold ").bytes / (20 * MIB), ==, round);
        CHECK_SIZE(estimate_of("heap.peak", "hold ").bytes / (20 * MIB), ==, round);
    }
    CHECK(write(idle_pipe[1], "", 1) == 1);
    thread_finish(idle);
}

static bool stop;

static void *keep_allocating(void *seed)
{
    for (uint64_t i = (uintptr_t)seed; !LOAD(stop); i += THREADS)
        churn(i, 200);
    return NULL;
}

static void answer_in_child(void)
{
    CHECK(unlink("heap") == 0 || errno == ENOENT);
    CHECK(raise(SIGUSR2) == 0 && access("heap", F_OK) == 0);
}

/* Most signals land inside a call, many under a lock, and some while another is being answered. */
static void busy_threads_answer(void)
{
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = thread_start(keep_allocating, (void *)i);
    for (int round = 0; round < ROUNDS; round++) {
        unlink("stats.json");
        for (int i = 0; i <= round % THREADS; i++)
            CHECK(pthread_kill(threads[i], SIGUSR2) == 0);
        if (round % 10 == 0)
            in_child(answer_in_child);
        await_answer();
    }
    CHECK(estimate_of("heap", "").allocated_bytes > 0);
    STORE(stop, true);
    for (int i = 0; i < THREADS; i++)
        thread_finish(threads[i]);
}

/* The signal comes as the index moves, which no lock guards in a program with one thread. */
static void only_thread_answers_while_the_heap_grows(void)
{
    size_t answers = 0;
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR2};
    CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
    for (int i = 0; i < 3000; i++) {
        struct itimerspec soon = {.it_value.tv_nsec = 1000 + i % 20 * 1000};
        CHECK(timer_settime(timer, 0, &soon, NULL) == 0 && malloc(200 * KIB));
        answers += unlink("stats.json") == 0;
    }
    CHECK_SIZE(answers, >, 0);
}

static void links_and_permissions_stay(void)
{
    struct stat file;
    CHECK(symlink("target", "heap") == 0 && creat("stats.json", 0600) >= 0);
    CHECK(raise(SIGUSR2) == 0);
    CHECK(matches(file_text("target"), "^heap profile") && *file_text("stats.json") == '{');
    CHECK(stat("stats.json", &file) == 0 && (file.st_mode & 0777) == 0600);
}

static void pipe_without_a_reader_stops_nothing(void)
{
    CHECK(mkfifo("stats.json", 0600) == 0 && raise(SIGUSR2) == 0 && unlink("stats.json") == 0);
}

static void stderr_has_no_reader(void)
{
    int ends[2];
    CHECK(pipe(ends) == 0 && dup2(ends[1], STDERR_FILENO) >= 0 && close(ends[0]) == 0);
}

static void raise_usr2(void)
{
    CHECK(raise(SIGUSR2) == 0);
}

static void raise_third_real_time(void)
{
    CHECK(raise(SIGRTMIN + 2) == 0);
}

static void no_signal_is_caught(void)
{
    struct sigaction action;
    for (int number = 1; number < NSIG; number++)
        CHECK(sigaction(number, NULL, &action) != 0 || action.sa_handler == SIG_DFL ||
              action.sa_handler == SIG_IGN);
}

#define ON(signal) .flags = NOT_GLIBC, .setting = "FITALLOC_SIGNAL=" signal
#define BOTH ON("USR2"), .before_exec = ask_for_both
#define ONE_SUMMARY .output = "^fitalloc: policy [^:]*$"
#define SPELLED(signal, function) .name = (signal), .run = (function), ON(signal), ONE_SUMMARY
#define REFUSED(signal)                                                                            \
    .name = signal " is refused", .run = no_signal_is_caught, ON(signal),                          \
    .output = COMPLAINT("FITALLOC_SIGNAL")

const TestCase test_cases[] = {
    {CASE(idle_thread_answers_and_waits_on), BOTH},
    {CASE(busy_threads_answer), BOTH},
    {CASE(only_thread_answers_while_the_heap_grows), ON("USR2"), .before_exec = ask_for_stats},
    {CASE(links_and_permissions_stay), BOTH},
    {CASE(pipe_without_a_reader_stops_nothing), BOTH, .output = COMPLAINT("FITALLOC_STATS")},
    {.name = "broken_stderr_kills_nothing",
     .run = raise_usr2,
     ON("USR2"),
     .before_exec = stderr_has_no_reader},
    {CASE(no_signal_is_caught), .before_exec = ask_for_both},
    {SPELLED("USR2", raise_usr2)},
    {SPELLED(" SigUsr2 ", raise_usr2)},
    {SPELLED("12", raise_usr2)},
    {SPELLED("SIGRTMIN+2", raise_third_real_time)},
    {REFUSED("KILL")},
    {REFUSED("SEGV")},
    {REFUSED("USR3")},
    {REFUSED("120")},
    {0},
};
