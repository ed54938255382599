/* Threads and children. */
#include "tests/preload/support.h"

#include <limits.h>
#include <sys/wait.h>

pthread_t thread_start(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, function, argument) == 0);
    return thread;
}

void *thread_finish(pthread_t thread)
{
    void *result;
    CHECK(pthread_join(thread, &result) == 0);
    return result;
}

void *in_thread(void *(*function)(void *), void *argument)
{
    return thread_finish(thread_start(function, argument));
}

pid_t in_child(void (*function)(void))
{
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(30); /* a deadlocked child must not outlive the test */
        function();
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    CHECK_SIZE(status, ==, 0);
    return child;
}

static pthread_key_t late_key;

static void allocate_in_last_round(void *round)
{
    if ((uintptr_t)round < PTHREAD_DESTRUCTOR_ITERATIONS)
        CHECK(pthread_setspecific(late_key, (char *)round + 1) == 0);
    else
        chain_free(chain_new(20, 100));
}

static void make_late_key(void)
{
    CHECK(pthread_key_create(&late_key, allocate_in_last_round) == 0);
}

void *allocate_only_in_last_destructor(void *unused)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    CHECK(pthread_once(&once, make_late_key) == 0 && pthread_setspecific(late_key, (void *)1) == 0);
    return unused;
}
