/* The actions that stop a thread in the middle of a call: signals, and a low priority. */
#include "tests/preload/torture/torture.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>

static _Thread_local volatile pid_t forked = -1;

static void fork_in_handler(int number)
{
    (void)number;
    forked = fork();
    if (forked < 0)
        _exit(1);
}

/* The child goes on with the call that was interrupted. glibc can deadlock here. */
void fork_from_a_signal(Actor *actor)
{
    if (actor->forks_above || policy_is("glibc"))
        return;
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGRTMIN};
    event._sigev_un._tid = gettid();
    struct sigaction action = {.sa_handler = fork_in_handler, .sa_flags = SA_RESTART};
    struct itimerspec soon = {.it_value.tv_nsec = 1000 + (long)draw(actor, 300000)};
    forked = -1;
    CHECK(sigaction(SIGRTMIN, &action, NULL) == 0);
    CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
    CHECK(timer_settime(timer, 0, &soon, NULL) == 0);
    for (Action *busy = draw(actor, 2) ? hammer_one_size : replace_blocks; forked < 0;)
        busy(actor);
    if (forked == 0) {
        alarm(30);
        hammer_one_size(actor);
        replace_blocks(actor);
        actor_free_all(actor);
        trim();
        _exit(0);
    }
    int status;
    CHECK(timer_delete(timer) == 0 && waitpid(forked, &status, 0) == forked);
    CHECK_SIZE(status, ==, 0);
}

static void *purge_at_low_priority(void *seed)
{
    Actor actor = actor_new((uintptr_t)seed);
    CHECK(setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, 0) + 5) == 0);
    free_a_burst(&actor);
    trim_the_heap(&actor);
    actor_free_all(&actor);
    return NULL;
}

void race_a_low_priority(Actor *actor)
{
    pthread_t thread = thread_start(purge_at_low_priority, (void *)draw(actor, UINT64_MAX));
    act_on_heap(actor);
    thread_finish(thread);
}
