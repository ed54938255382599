/* fork in a program whose other threads are inside malloc or stdio. */
#include "tests/preload/support.h"

#include <stdatomic.h>

enum { FORKS = 15, BUSY_THREADS = 2 };

static atomic_bool stop;

static void *keep_allocating(void *unused)
{
    for (size_t i = 0; !stop; i++)
        free(malloc(sample_sizes[i % COUNT_OF(sample_sizes)]));
    return unused;
}

/* getline allocates with its stream locked... */
static void *keep_reading(void *unused)
{
    static char text[] = "a line that getline must find room for\n";
    FILE *stream = fmemopen(text, sizeof text - 1, "r");
    CHECK(stream);
    while (!stop) {
        char *line = NULL;
        size_t size = 0;
        flockfile(stream);
        free(malloc(100 * KIB));
        CHECK(getline(&line, &size, stream) > 0);
        rewind(stream);
        funlockfile(stream);
        free(line);
    }
    fclose(stream);
    return unused;
}

/* ...and this waits for that stream while it holds the list of streams, which fork takes too. */
static void *keep_flushing(void *unused)
{
    while (!stop)
        fflush(NULL);
    return unused;
}

static void *use_every_size(void *unused)
{
    FOR_EACH_SIZE (size)
        free(hide(malloc(size)));
    return unused;
}

static void use_the_heap(void)
{
    use_every_size(NULL);
    FILE *stream = fopen("/dev/null", "w");
    CHECK(stream && fclose(stream) == 0);
}

static void fork_beside(void *(*first)(void *), void *(*second)(void *))
{
    pthread_t threads[BUSY_THREADS] = {thread_start(first, NULL), thread_start(second, NULL)};
    for (int i = 0; i < FORKS; i++)
        in_child(use_the_heap);
    stop = true;
    for (int i = 0; i < BUSY_THREADS; i++)
        thread_finish(threads[i]);
}

static void fork_while_threads_allocate(void)
{
    fork_beside(keep_allocating, keep_allocating);
}

static void fork_while_threads_use_stdio(void)
{
    fork_beside(keep_reading, keep_flushing);
}

/* From glibc 2.41, popen allocates under a lock that fork takes after the handlers have run. */
static void *keep_running_commands(void *unused)
{
    FILE *pipes[9];
    while (!stop) {
        for (size_t i = 0; i < COUNT_OF(pipes); i++)
            CHECK((pipes[i] = popen("exit 0", "r")));
        for (size_t i = 0; i < COUNT_OF(pipes); i++)
            CHECK(pclose(pipes[i]) == 0);
    }
    return unused;
}

static void fork_while_threads_use_popen(void)
{
    CHECK(unsetenv("LD_PRELOAD") == 0); /* the shell is not under test */
    alarm(30);
    for (int round = 0; round < 10; round++) {
        stop = false;
        fork_beside(keep_running_commands, keep_running_commands);
    }
}

static void *keep_forking(void *unused)
{
    while (!stop)
        in_child(use_the_heap);
    return unused;
}

static void two_threads_fork_at_once(void)
{
    fork_beside(keep_allocating, keep_forking);
}

static void register_allocating_handlers(void)
{
    CHECK(pthread_atfork(use_the_heap, use_the_heap, use_the_heap) == 0);
}

static void fork_handlers_allocate(void)
{
    register_allocating_handlers();
    in_child(use_the_heap);
    fork_while_threads_allocate();
}

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

static void library_enter(void)
{
    CHECK(pthread_mutex_lock(&library_lock) == 0);
}

static void library_leave(void)
{
    CHECK(pthread_mutex_unlock(&library_lock) == 0);
}

static void register_locking_handlers(void)
{
    CHECK(pthread_atfork(library_enter, library_leave, library_leave) == 0);
}

static void *keep_allocating_in_library(void *unused)
{
    while (!stop) {
        library_enter();
        use_every_size(NULL);
        library_leave();
        usleep(1); /* lets the handler have the lock */
    }
    return unused;
}

/* A library's constructor runs before a preloaded one's, and so registers its handlers first. */
static void earlier_fork_handler_waits_for_a_thread_that_allocates(void)
{
    fork_beside(keep_allocating_in_library, keep_allocating_in_library);
}

static void *owned[COUNT_OF(sample_sizes)][8];
static pthread_barrier_t ready;

static void *own_blocks(void *unused)
{
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        for (size_t j = 0; j < COUNT_OF(owned[i]); j++)
            owned[i][j] = new_filled(sample_sizes[i] / 4 + 1, (int)j);
    pthread_barrier_wait(&ready);
    return keep_allocating(unused);
}

static void take_over_the_blocks(void)
{
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        for (size_t j = 0; j < COUNT_OF(owned[i]); j++) {
            size_t size = sample_sizes[i] / 4 + 1;
            free_filled(j % 2 ? realloc(owned[i][j], 2 * size) : owned[i][j], (int)j, size);
        }
    trim();
    churn(1, 300);
}

static void child_frees_the_blocks_of_a_vanished_thread(void)
{
    CHECK(pthread_barrier_init(&ready, NULL, 2) == 0);
    thread_start(own_blocks, NULL);
    pthread_barrier_wait(&ready);
    for (int i = 0; i < 5; i++)
        in_child(take_over_the_blocks);
    take_over_the_blocks();
}

static void start_threads_and_fork_again(void)
{
    in_thread(use_every_size, NULL);
    in_child(use_the_heap);
}

static void *fork_from_here(void *unused)
{
    in_child(start_threads_and_fork_again);
    return unused;
}

static void child_of_a_second_thread_starts_threads(void)
{
    thread_start(keep_allocating, NULL);
    for (int i = 0; i < 5; i++)
        in_thread(fork_from_here, NULL);
}

const TestCase test_cases[] = {
    {CASE(fork_while_threads_allocate)},
    {CASE(fork_while_threads_use_stdio)},
    {CASE(fork_while_threads_use_popen), .flags = NOT_EMULATED},
    {CASE(two_threads_fork_at_once)},
    {CASE(fork_handlers_allocate)},
    {.name = "fork_while_calls_are_counted",
     .run = fork_handlers_allocate,
     .setting = "FITALLOC_STATS=stats.json"},
    {.name = "earlier_fork_handlers_allocate",
     .run = fork_while_threads_allocate,
     .before_constructors = register_allocating_handlers},
    {CASE(earlier_fork_handler_waits_for_a_thread_that_allocates), .flags = NO_RIVAL,
     .before_constructors = register_locking_handlers},
    {CASE(child_frees_the_blocks_of_a_vanished_thread)},
    {CASE(child_of_a_second_thread_starts_threads)},
    {0},
};
