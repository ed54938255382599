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

static void before_fork(void)
{
    kind = FORK_ALONE;
    if (PROGRAM_HAS_ONE_THREAD)
        return;
    thread_put_aside();
    kind = allocator_freeze(guarded) ? FORK_FROZEN : FORK_INSIDE_A_LOCK;
}

static void in_parent(void)
{
    if (kind == FORK_FROZEN)
        allocator_thaw(guarded, false);
    if (kind != FORK_ALONE)
        thread_take_up();
}

static void in_child(void)
{
    if (kind == FORK_FROZEN)
        allocator_thaw(guarded, true);
    else if (kind == FORK_INSIDE_A_LOCK)
        allocator_abandon(guarded);
    watch_forked();
    background_start();
    if (kind != FORK_ALONE)
        thread_take_up();
}

void fork_guard(Allocator *allocator)
{
    guarded = allocator;
    pthread_atfork(before_fork, in_parent, in_child);
}
