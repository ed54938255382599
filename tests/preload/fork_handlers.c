/*
 * A fork handler that was registered before fitalloc's, and so runs in the middle of the fork,
 * waits for a lock. The thread that holds the lock uses the heap before it lets go.
 */
#include "tests/preload/support.h"

#include <semaphore.h>

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t lock_is_held, fork_has_begun;

static void before_fork(void)
{
    CHECK(sem_post(&fork_has_begun) == 0 && pthread_mutex_lock(&library_lock) == 0);
}

static void after_fork(void)
{
    CHECK(pthread_mutex_unlock(&library_lock) == 0);
}

static void register_handlers(void)
{
    CHECK(sem_init(&lock_is_held, 0, 0) == 0 && sem_init(&fork_has_begun, 0, 0) == 0);
    CHECK(pthread_atfork(before_fork, after_fork, after_fork) == 0);
}

/* Enough blocks of the smaller sizes to empty and to overflow any cache. */
static struct {
    void *block;
    size_t size;
} slots[2000];

static size_t size_for(size_t slot)
{
    return sample_sizes[slot % (slot < 4 * COUNT_OF(sample_sizes) ? COUNT_OF(sample_sizes) : 7)];
}

static void allocate(void)
{
    for (size_t i = 0; i < COUNT_OF(slots); i++) {
        size_t size = slots[i].size = size_for(i);
        void *block = i % 5 == 0   ? calloc(1, size)
                      : i % 5 == 1 ? memalign(256, size)
                                   : malloc(size);
        CHECK(is_aligned(block, i % 5 == 1 ? 256 : 16) && (i % 5 || holds(block, 0, size)));
        CHECK_SIZE(malloc_usable_size(block), >=, size);
        slots[i].block = memset(block, (uint8_t)i, size);
    }
}

static void reallocate(void)
{
    for (size_t i = 0; i < COUNT_OF(slots); i++) {
        size_t size = i % 3 ? 2 * slots[i].size : slots[i].size / 3 + 1;
        void *block = realloc(slots[i].block, size);
        CHECK(holds(block, (uint8_t)i, size_min(size, slots[i].size)));
        slots[i].block = memset(block, (uint8_t)i, slots[i].size = size);
    }
}

static void release(void)
{
    for (size_t i = 0; i < COUNT_OF(slots); i++) {
        if (slots[i].block)
            free_filled(slots[i].block, (uint8_t)i, slots[i].size);
        slots[i].block = NULL;
    }
}

static void (*work_under_lock)(void);

static void *hold_the_lock(void *has_allocated)
{
    if (has_allocated)
        churn(1, 100);
    CHECK(pthread_mutex_lock(&library_lock) == 0 && sem_post(&lock_is_held) == 0);
    CHECK(sem_wait(&fork_has_begun) == 0);
    work_under_lock();
    CHECK(pthread_mutex_unlock(&library_lock) == 0);
    return NULL;
}

static void use_what_is_left(void)
{
    churn(2, 300);
    release();
    trim();
}

/* The holder's first call of all comes during the first fork, but not during the second. */
static void fork_during(void (*work)(void))
{
    work_under_lock = work;
    alarm(10);
    for (uintptr_t round = 0; round < 2; round++) {
        allocate();
        pthread_t holder = thread_start(hold_the_lock, (void *)round);
        CHECK(sem_wait(&lock_is_held) == 0);
        in_child(use_what_is_left);
        thread_finish(holder);
        use_what_is_left();
    }
}

static void free_and_allocate(void)
{
    release();
    allocate();
    reallocate();
}

static void holder_allocates(void)
{
    fork_during(free_and_allocate);
}

static void holder_reallocates(void)
{
    fork_during(reallocate);
}

static void holder_frees(void)
{
    fork_during(release);
}

static void trim_and_report(void)
{
    release();
    trim();
    CHECK(mallinfo2().arena < GIB && mallopt(M_MMAP_MAX, 1000) == 1);
}

static void holder_trims_and_reports(void)
{
    fork_during(trim_and_report);
}

static void *churn_briefly(void *unused)
{
    churn(3, 300);
    return unused;
}

static void start_and_join_a_thread(void)
{
    in_thread(churn_briefly, NULL);
}

static void holder_waits_for_a_thread_to_exit(void)
{
    fork_during(start_and_join_a_thread);
}

static void open_a_stream(void)
{
    FILE *stream = fopen("/dev/null", "w");
    CHECK(stream && fputc('x', stream) == 'x' && fflush(NULL) == 0 && fclose(stream) == 0);
}

static void holder_uses_stdio(void)
{
    fork_during(open_a_stream);
}

static void end_the_process(void)
{
    exit(0);
}

static void holder_ends_the_process(void)
{
    fork_during(end_the_process);
    CHECK(!"the fork went on without the lock");
}

#define EARLIER .before_constructors = register_handlers
#define COUNTED(function)                                                                          \
    .name = #function "_while_calls_are_counted", .run = (function),                               \
    .setting = "FITALLOC_STATS=stats.json"

const TestCase test_cases[] = {
    {CASE(holder_allocates), EARLIER},
    {CASE(holder_reallocates), EARLIER},
    {CASE(holder_frees), EARLIER},
    {CASE(holder_trims_and_reports), EARLIER},
    {CASE(holder_waits_for_a_thread_to_exit), EARLIER},
    {CASE(holder_uses_stdio), EARLIER},
    {CASE(holder_ends_the_process), EARLIER},
    {COUNTED(holder_allocates), EARLIER},
    {COUNTED(holder_waits_for_a_thread_to_exit), EARLIER},
    {0},
};
