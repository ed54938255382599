#include "preload/fork.h"

#include "preload/background.h"
#include "preload/observe/watch.h"

static Allocator *guarded;

/* With one thread there is nothing to hold still, and fork may be called from a signal handler. */
static void before_fork(void)
{
    if (!PROGRAM_HAS_ONE_THREAD)
        allocator_freeze(guarded);
}

static void in_parent(void)
{
    if (lock_is_freezer)
        allocator_thaw(guarded, false);
}

static void in_child(void)
{
    if (lock_is_freezer)
        allocator_thaw(guarded, true);
    watch_forked();
    background_start();
}

void fork_guard(Allocator *allocator)
{
    guarded = allocator;
    pthread_atfork(before_fork, in_parent, in_child);
}
