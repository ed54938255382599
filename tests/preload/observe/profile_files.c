/* The profiles that are written unasked, for a process that may never reach exit. */
#include "preload/include/fitalloc.h"
#include "tests/preload/observe/profile_reader.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>

enum { BLOCK = 64 * KIB, THREADS = 3, NOBODY = 65534 };

SITE void grow(size_t bytes);

void grow(size_t bytes)
{
    for (size_t done = 0; done < bytes; done += BLOCK)
        CHECK(hide(malloc(BLOCK)));
}

static size_t shown(const char *path)
{
    return (size_t)estimate_of(path, "grow ").bytes;
}

static void peak_is_never_a_step_behind(void)
{
    for (size_t held = MIB; held <= 64 * MIB; held += MIB) {
        grow(MIB);
        size_t bytes = shown("heap.peak");
        CHECK_SIZE(held - bytes, <, size_max(bytes / 8, 2 * MIB) + BLOCK);
    }
    CHECK(access("heap", F_OK) != 0);
}

static void small_rise_is_written_after_a_pause(void)
{
    grow(MIB);
    while (shown("heap.peak") < MIB) {
        usleep(20000);
        free(hide(malloc(1)));
    }
}

static void each_refusal_finds_the_peak_current(void)
{
    for (size_t round = 1; round <= 2; round++) {
        grow(MIB);
        CHECK_NO_MEMORY(malloc(hide_size(PTRDIFF_MAX / 2)));
        CHECK_SIZE(shown("heap.peak"), ==, round * MIB);
    }
    CHECK_SIZE(number_after(file_text("heap.peak"), " refused:"), ==, PTRDIFF_MAX / 2);
    /* Once it is current, a program that goes on failing costs no more writes. */
    CHECK_NO_MEMORY(malloc(hide_size(PTRDIFF_MAX / 2)));
    CHECK(unlink("heap.peak") == 0);
    CHECK_NO_MEMORY(malloc(hide_size(PTRDIFF_MAX / 2)));
    CHECK(access("heap.peak", F_OK) != 0);
}

static void *grow_in_thread(void *unused)
{
    grow(64 * MIB);
    return unused;
}

/* An open file keeps what it held, while threads go on replacing it. estimate_of checks each. */
static void peak_is_replaced_whole(void)
{
    char held[32];
    pthread_t threads[THREADS];
    grow(4 * MIB);
    snprintf(held, sizeof held, "/proc/self/fd/%d", open("heap.peak", O_RDONLY));
    size_t before = shown(held);
    for (int i = 0; i < THREADS; i++)
        threads[i] = thread_start(grow_in_thread, NULL);
    while (shown("heap.peak") < THREADS * 48 * MIB)
        continue;
    for (int i = 0; i < THREADS; i++)
        thread_finish(threads[i]);
    CHECK_SIZE(shown(held), ==, before);
}

/* As in a container, where each run has the same process id. */
static void killed_writer_leaves_no_obstacle(void)
{
    char temporary[32];
    snprintf(temporary, sizeof temporary, ".fitalloc.%d.tmp", getpid());
    CHECK(creat(temporary, 0600) >= 0);
    grow(4 * MIB);
    CHECK(access(temporary, F_OK) != 0 && shown("heap.peak") > 0);
}

static void ask_for_a_series(void)
{
    sample_every_block();
    CHECK(setenv("FITALLOC_PROFILE_INTERVAL", "0.02", 1) == 0);
}

static void series_is_numbered(void)
{
    char path[32];
    int number = 0;
    /* Each block comes in an interval of its own. Loading the program may have taken others. */
    for (size_t blocks = 1; blocks <= 3; blocks++) {
        usleep(20000);
        grow(BLOCK);
        do
            snprintf(path, sizeof path, "heap.%04d.heap", ++number);
        while (shown(path) < blocks * BLOCK);
        CHECK_SIZE(shown(path), ==, blocks * BLOCK);
    }
}

static void interval_is_bad(void)
{
    CHECK(setenv("FITALLOC_PROFILE_INTERVAL", "1h", 1) == 0);
}

static void work_in_a_jail(void)
{
    CHECK(chroot("jail") == 0 && chdir("/") == 0 && setuid(NOBODY) == 0);
    grow(3 * MIB);
    exit(0);
}

/* The directory is root's alone. */
static void worker_writes_without_rights_or_paths(void)
{
    if (geteuid() != 0)
        skip("only root has rights to drop");
    char path[32];
    CHECK(mkdir("jail", 0755) == 0);
    pid_t worker = in_child(work_in_a_jail);
    snprintf(path, sizeof path, "heap.%d.peak", worker);
    CHECK_SIZE(shown(path), ==, 3 * MIB);
    *strrchr(path, '.') = '\0';
    CHECK_SIZE(shown(path), ==, 3 * MIB);
}

static void make_directory_sticky(void)
{
    sample_every_block();
    CHECK(chmod(".", 01777) == 0);
}

/* It has written the peak as root, so it cannot replace that file. */
static void daemon_writes_on_in_a_sticky_directory(void)
{
    if (geteuid() != 0)
        skip("only root has rights to drop");
    grow(4 * MIB);
    CHECK(setuid(NOBODY) == 0);
    grow(4 * MIB);
    CHECK(FITALLOC_LOOKUP(fitalloc_write_profile)(NULL) == 0);
    CHECK_SIZE(shown("heap.peak"), ==, 8 * MIB);
    CHECK_SIZE(shown("heap"), ==, 8 * MIB);
}

static void grow_and_exit(void)
{
    grow(MIB);
    exit(0);
}

static void child_has_a_peak_of_its_own(void)
{
    char path[32];
    free(hide(malloc(64 * MIB)));
    snprintf(path, sizeof path, "heap.%d.peak", in_child(grow_and_exit));
    CHECK_SIZE(shown(path), ==, MIB);
}

/* The library's own calls would come here, as they would to faketime's wrappers. */
static volatile size_t wrapped_calls;

__attribute__((visibility("default"))) int clock_gettime(clockid_t clock, struct timespec *now)
{
    wrapped_calls++;
    *now = (struct timespec){.tv_sec = clock};
    return hide(malloc(BLOCK)) ? 0 : -1;
}

static void ask_for_everything(void)
{
    ask_for_a_series();
    CHECK(setenv("FITALLOC_TRACE", "trace", 1) == 0 && setenv("FITALLOC_STATS", "stats", 1) == 0);
}

static void stopped_clock_that_allocates_is_not_asked(void)
{
    series_is_numbered();
    CHECK(FITALLOC_LOOKUP(fitalloc_write_profile)(NULL) == 0);
    CHECK_SIZE(wrapped_calls, ==, 0);
}

static void on_alarm(int number)
{
    (void)number;
}

static void signals_do_not_spoil_a_write(void)
{
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL) == 0);
    peak_is_never_a_step_behind();
    sigset_t blocked;
    CHECK(sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && !sigismember(&blocked, SIGALRM));
}

#define EACH_PROCESS                                                                               \
    .flags = NOT_GLIBC, .setting = "FITALLOC_PROFILE=heap.%p", .before_exec = sample_every_block

const TestCase test_cases[] = {
    {CASE(peak_is_never_a_step_behind), PROFILED_EXACTLY},
    {CASE(small_rise_is_written_after_a_pause), PROFILED_EXACTLY},
    {CASE(each_refusal_finds_the_peak_current), PROFILED_EXACTLY},
    {CASE(peak_is_replaced_whole), PROFILED_EXACTLY},
    {CASE(killed_writer_leaves_no_obstacle), PROFILED_EXACTLY},
    {CASE(series_is_numbered), PROFILED, .before_exec = ask_for_a_series},
    {CASE(worker_writes_without_rights_or_paths), EACH_PROCESS},
    {CASE(daemon_writes_on_in_a_sticky_directory), PROFILED, .before_exec = make_directory_sticky},
    {CASE(child_has_a_peak_of_its_own), EACH_PROCESS},
    {CASE(stopped_clock_that_allocates_is_not_asked), PROFILED, .before_exec = ask_for_everything},
    {CASE(signals_do_not_spoil_a_write), PROFILED_EXACTLY},
    {.name = "bad_interval_is_reported",
     .run = trim,
     PROFILED,
     .before_exec = interval_is_bad,
     .output = COMPLAINT("FITALLOC_PROFILE_INTERVAL")},
    {0},
};
