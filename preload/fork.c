#include "preload/fork.h"

#include "preload/background.h"
#include "preload/observe/watch.h"

static Allocator *guarded;

typedef enum { FORK_ALONE, FORK_FROZEN, FORK_INSIDE_A_LOCK } ForkKind;

/*
 * fork may be called from a signal handler that has interrupted any call of ours. The thread's
 * cache is put aside until the handlers are done, for their own calls would meet it half changed.
 * With one thread they make none, and have nothing to hold still.
 */
static THREAD_LOCAL unsigned char kind;
/* A handler can even fork during a fork. Only the outermost does anything. */
static THREAD_LOCAL unsigned char depth;

static void before_fork(void)
{
    if (depth++)
        return;
    kind = FORK_ALONE;
    if (PROGRAM_HAS_ONE_THREAD)
        return;
    thread_put_aside();
    kind = allocator_freeze(guarded) ? FORK_FROZEN : FORK_INSIDE_A_LOCK;
    /* Until the interrupted call goes on, this thread is served from the side. */
    if (kind == FORK_INSIDE_A_LOCK)
        locker.takes_from = LOCK_SHUT_OUT;
}

static void after_fork(bool is_child)
{
    if (depth == 1) {
        if (kind == FORK_FROZEN)
            allocator_thaw(guarded, is_child);
        else if (kind == FORK_INSIDE_A_LOCK && is_child)
            allocator_abandon(guarded);
        if (is_child) {
            watch_forked();
            background_start();
        }
        locker.takes_from = LOCK_FREE;
        if (kind != FORK_ALONE)
            thread_take_up();
    }
    depth--;
}

static void in_parent(void)
{
    after_fork(false);
}

static void in_child(void)
{
    after_fork(true);
}

void fork_guard(Allocator *allocator)
{
    guarded = allocator;
    pthread_atfork(before_fork, in_parent, in_child);
}
