#include "bench/workloads/workload.h"

#include "bench/workloads/turn.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static _Atomic uint64_t total_written, total_read;

void workload_fail(const char *cause)
{
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, cause);
    _exit(EXIT_FAILURE);
}

Worker worker_start(uint64_t seed)
{
    Worker worker = {.random = seed};
    worker.random = random_next(&worker);
    return worker;
}

void worker_retire(Worker worker)
{
    total_written += worker.written;
    total_read += worker.read;
}

void workers_check(void)
{
    if (total_written != total_read)
        workload_fail("the blocks did not hold what was written to them");
}

void *table_map(size_t count, size_t size)
{
    void *table =
        mmap(NULL, count * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return must(table == MAP_FAILED ? NULL : table);
}

void table_unmap(void *table, size_t count, size_t size)
{
    munmap(table, count * size);
}

typedef struct {
    pthread_t id;
    size_t index;
    void (*body)(size_t index, void *shared);
    void *shared;
} Thread;

static void *thread_main(void *argument)
{
    const Thread *thread = argument;
    thread->body(thread->index, thread->shared);
    return NULL;
}

void threads_run(size_t count, void (*body)(size_t index, void *shared), void *shared)
{
    Thread threads[THREADS_MAX];
    for (size_t i = 0; i < count; i++) {
        threads[i] = (Thread){.index = i, .body = body, .shared = shared};
        if (pthread_create(&threads[i].id, NULL, thread_main, &threads[i]) != 0)
            workload_fail("cannot start a thread");
    }
    for (size_t i = 0; i < count; i++)
        pthread_join(threads[i].id, NULL);
}

uint64_t clock_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void sleep_ms(size_t milliseconds)
{
    struct timespec left = {(time_t)(milliseconds / 1000), (long)(milliseconds % 1000) * 1000000};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

pthread_t thread_start(void *(*body)(void *argument), void *argument)
{
    enum { STACK_BYTES = 256 * KIB };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t thread;
    if (pthread_create(&thread, &attributes, body, argument) != 0)
        workload_fail("cannot start a thread");
    pthread_attr_destroy(&attributes);
    return thread;
}

double resident_mib(void)
{
    char text[128] = {0};
    int file = open("/proc/self/statm", O_RDONLY);
    if (file < 0 || read(file, text, sizeof text - 1) <= 0)
        workload_fail("cannot read the RSS from /proc");
    close(file);
    double pages = (double)strtoull(text + strcspn(text, " "), NULL, 10);
    return pages * (double)sysconf(_SC_PAGESIZE) / MIB;
}

static int turn = -1;

void turn_take(void)
{
    const char *path = getenv(TURN_VARIABLE);
    if (path == NULL)
        return;
    turn = open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600);
    if (turn < 0 || flock(turn, LOCK_EX) != 0)
        workload_fail("cannot lock the file that " TURN_VARIABLE " names");
}

void turn_end(void)
{
    if (turn >= 0)
        close(turn);
    turn = -1;
}
