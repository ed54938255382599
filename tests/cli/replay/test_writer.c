/* The trace writer, driven directly in child processes and checked by reading its files back. */
#include "preload/observe/trace/trace.h"
#include "tests/check.h"
#include "tests/cli/replay/loaded.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* The writer never looks at a block, so any address will do. */
#define BLOCK(index) ((void *)(uintptr_t)(0x10000 + 16 * (index)))

enum { MANY = 200000, FAULT = 99 };

static const char *self;

static void require(bool holds)
{
    if (!holds)
        _exit(FAULT);
}

static void pairs(int count)
{
    for (int i = 0; i < count; i++) {
        errno = EDOM;
        trace_allocate(BLOCK(i), 8, 0, false);
        trace_free(BLOCK(i));
        require(errno == EDOM);
    }
}

/* Runs `scenario` in a process that records to `pattern`. Returns its wait status. */
static int record(const char *pattern, void (*scenario)(void))
{
    pid_t child = fork();
    if (child == 0) {
        require(dup2(creat("stderr", 0600), STDERR_FILENO) >= 0);
        setenv("FITALLOC_TRACE", pattern, 1);
        if (!trace_open(pattern))
            _exit(1);
        scenario();
        trace_finish();
        _exit(0);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    return status;
}

static const char *contents(const char *path)
{
    static char text[1024];
    int descriptor = open(path, O_RDONLY);
    memset(text, 0, sizeof text);
    assert_true(read(descriptor, text, sizeof text - 1) >= 0);
    close(descriptor);
    return text;
}

static Loaded load_only_match(const char *pattern)
{
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);
    Loaded loaded = load_path(found.gl_pathv[0]);
    globfree(&found);
    return loaded;
}

static void assert_trace(const char *path, uint64_t calls, const char *warning)
{
    Trace trace = load_only_match(path).trace;
    assert_int_equal(trace.calls, calls);
    if (warning)
        assert_contains(trace.warnings[WARNING_INCOMPLETE].text, warning);
    else
        assert_string_equal(trace.warnings[WARNING_INCOMPLETE].text, "");
}

static void *cancelled_thread(void *unused)
{
    pthread_cancel(pthread_self());
    pairs(MANY);
    return unused;
}

static void every_call(void)
{
    trace_allocate(BLOCK(9), 100, 0, false);
    trace_allocate(BLOCK(1), 0, 0, true);
    trace_allocate(BLOCK(1L << 40), 1 << 20, 4096, false);
    trace_allocate(NULL, SIZE_MAX, 64, false);
    trace_reallocate(BLOCK(9), NULL, SIZE_MAX);
    trace_reallocate(BLOCK(9), BLOCK(2), 300);
    trace_finish();
    trace_free(BLOCK(2));
}

TEST(every_call_comes_back_even_after_the_finish)
{
    assert_int_equal(record("t", every_call), 0);
    assert_string_equal(load_path("t").calls, "m0:100 c1:0 a2:1048576@12 - - r0:300 f0");
    assert_trace("t", 7, NULL);
}

static void one_pair(void)
{
    pairs(1);
}

static void two_threads(void)
{
    pthread_t thread;
    pairs(1);
    require(!pthread_create(&thread, NULL, cancelled_thread, NULL) && !pthread_join(thread, NULL));
}

TEST(threads_are_told_apart_and_never_cancelled)
{
    assert_int_equal(record("t", two_threads), 0);
    assert_trace("t", 2 + 2 * MANY, NULL);
    assert_int_equal(load_path("t").trace.threads, 2);
}

static void killed(void)
{
    pairs(MANY);
    raise(SIGKILL);
}

TEST(kill_loses_nothing_and_a_second_run_replaces_the_first)
{
    assert_int_equal(record("t", killed), SIGKILL);
    assert_trace("t", 2 * MANY, "before exit()");
    assert_int_equal(record("t", one_pair), 0);
    assert_trace("t", 2, NULL);
    struct stat status;
    assert_true(stat("t", &status) == 0 && status.st_size < 1100);
}

static void descriptors_reused(void)
{
    require(open("/dev/null", O_RDONLY) < 100);
    int own = open("own", O_RDWR | O_CREAT, 0600);
    for (int descriptor = 0; descriptor < 1000; descriptor++)
        dup2(own, descriptor);
    pairs(MANY);
    require(chdir("/") == 0);
    for (int descriptor = 0; descriptor < 1024; descriptor++)
        close(descriptor);
    pairs(MANY);
    require(open("/dev/null", O_RDONLY) == 0);
}

TEST(closed_and_reused_descriptors_do_no_harm)
{
    assert_int_equal(record("t", descriptors_reused), 0);
    assert_trace("t", 4 * MANY, NULL);
    struct stat status;
    assert_true(stat("own", &status) == 0 && status.st_size == 0);
}

static void size_limited(void)
{
    require(setrlimit(RLIMIT_FSIZE, &(struct rlimit){50000, 50000}) == 0);
    pairs(MANY);
}

TEST(a_size_limit_stops_the_trace_and_not_the_program)
{
    assert_int_equal(record("t", size_limited), 0);
    Trace trace = load_path("t").trace;
    assert_contains(trace.warnings[WARNING_INCOMPLETE].text, "could not grow");
    assert_in_range(trace.calls, 19500, 19600); /* a pair takes five bytes */
    assert_contains(contents("stderr"), "stopped recording");
}

static void child_frees_inherited(bool with_handlers)
{
    trace_allocate(BLOCK(100), 50, 0, false);
    require(chdir("/") == 0);
    pid_t child = with_handlers ? fork() : (pid_t)syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);
    if (child == 0) {
        if (with_handlers)
            trace_forked();
        trace_free(BLOCK(100));
        pairs(1);
        return;
    }
    require(waitpid(child, NULL, 0) == child);
    trace_free(BLOCK(100));
}

static void forked(void)
{
    child_frees_inherited(true);
}

static void cloned(void)
{
    child_frees_inherited(false);
}

TEST(a_child_has_its_own_file)
{
    assert_int_equal(record("f", forked), 0);
    assert_string_equal(load_path("f").calls, "m0:50 f0");
    assert_string_equal(load_only_match("f.[0-9]*").calls, "- m0:8 f0");
    assert_int_equal(record("c%%p", cloned), 0);
    assert_string_equal(load_path("c%p").calls, "m0:50 f0");
    assert_string_equal(load_only_match("c%p.[0-9]*").calls, "- m0:8 f0");
}

enum { STACK_BYTES = 256 * 1024, STACK_ALLOWED = 2048 - 512, PAINT = 0xa5 };
static _Alignas(4096) unsigned char painted_stack[STACK_BYTES];

/* Starts a file as after a fork, lets it grow, and meets the size limit with its message. */
static void *deepest_calls(void *unused)
{
    trace_forked();
    pairs(MANY);
    unsigned char *deepest = painted_stack;
    while (*deepest == PAINT)
        deepest++;
    require((unsigned char *)__builtin_frame_address(0) - deepest <= STACK_ALLOWED);
    return unused;
}

static void on_painted_stack(void)
{
    pthread_t thread;
    pthread_attr_t attributes;
    memset(painted_stack, PAINT, STACK_BYTES);
    require(setrlimit(RLIMIT_FSIZE, &(struct rlimit){50000, 50000}) == 0);
    require(!pthread_attr_init(&attributes) &&
            !pthread_attr_setstack(&attributes, painted_stack, STACK_BYTES) &&
            !pthread_create(&thread, &attributes, deepest_calls, NULL) &&
            !pthread_join(thread, NULL));
}

/* A call may take 2 KiB, of which the frames above the writer need a part. */
TEST(recording_needs_little_stack)
{
    assert_int_equal(record("t", on_painted_stack), 0);
    assert_contains(contents("stderr"), "stopped recording");
}

static void executed(void)
{
    trace_allocate(BLOCK(0), 50, 0, false);
    require(chdir("/") == 0);
    require(execl(self, self, "again", NULL) == 0);
}

static void spawned(void)
{
    require(chdir("/") == 0);
    pid_t child = fork();
    if (child == 0)
        require(execl(self, self, "again", NULL) == 0);
    require(waitpid(child, NULL, 0) == child);
}

TEST(exec_carries_on_in_the_same_file)
{
    assert_int_equal(record("t", executed), 0);
    assert_string_equal(load_only_match("t*").calls, "m0:50 exec m0:8 f0");
    assert_trace("t", 3, NULL);
    Loaded loaded = load_path("t");
    const char *words[PROCESS_WORDS_MAX];
    process_words(&loaded.trace.process, words);
    assert_string_equal(words[1], "again");
    assert_int_equal(record("p%p.x", executed), 0);
    assert_string_equal(load_only_match("p[0-9]*.x*").calls, "m0:50 exec m0:8 f0");
}

TEST(a_spawned_program_leaves_the_first_file_alone)
{
    assert_int_equal(record("t", spawned), 0);
    assert_trace("t", 0, NULL);
    assert_trace("t.[0-9]*", 2, NULL);
}

TEST(a_bad_path_is_named)
{
    assert_int_equal(WEXITSTATUS(record("missing/t", one_pair)), 1);
    assert_contains(contents("stderr"), "missing/t: No such file");
    assert_int_equal(mkfifo("pipe", 0600), 0);
    assert_int_equal(WEXITSTATUS(record("pipe", one_pair)), 1);
    assert_contains(contents("stderr"), "pipe: not a regular file");
}

static int directory_clear(void **state)
{
    (void)state;
    glob_t found;
    if (glob("*", 0, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc; i++)
            unlink(found.gl_pathv[i]);
    globfree(&found);
    return 0;
}

#define CASE(test) cmocka_unit_test_teardown(test, directory_clear)

int main(int argc, char **argv)
{
    if (argc > 1) {
        require(trace_open(getenv("FITALLOC_TRACE")));
        pairs(1);
        trace_finish();
        return 0;
    }
    char directory[] = "/tmp/fitalloc-writer-XXXXXX";
    self = realpath(argv[0], NULL);
    require(self && mkdtemp(directory) && chdir(directory) == 0);
    const struct CMUnitTest tests[] = {
        CASE(every_call_comes_back_even_after_the_finish),
        CASE(threads_are_told_apart_and_never_cancelled),
        CASE(kill_loses_nothing_and_a_second_run_replaces_the_first),
        CASE(closed_and_reused_descriptors_do_no_harm),
        CASE(a_size_limit_stops_the_trace_and_not_the_program),
        CASE(a_child_has_its_own_file),
        CASE(recording_needs_little_stack),
        CASE(exec_carries_on_in_the_same_file),
        CASE(a_spawned_program_leaves_the_first_file_alone),
        CASE(a_bad_path_is_named),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return rmdir(directory) == 0 ? failures : 1;
}
