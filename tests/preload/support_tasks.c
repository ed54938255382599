/* Threads and children. */
#include "tests/preload/support.h"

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
