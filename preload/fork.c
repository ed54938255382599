#include "preload/fork.h"

#include "preload/observe/watch.h"

/* glibc's; other C libraries lack them, and need none of them. */
extern void _IO_list_lock(void) __attribute__((weak));
extern void _IO_list_unlock(void) __attribute__((weak));
extern void _IO_list_resetlock(void) __attribute__((weak));

static Allocator *guarded;

/*
 * fork takes the lock on the list of streams after this handler, and a thread that holds that
 * lock may be waiting for one that allocates. So it comes first, as it does in glibc.
 */
static void before_fork(void)
{
    if (_IO_list_lock)
        _IO_list_lock();
    allocator_lock(guarded);
    lock_holds_all = true;
}

static void unlock_all(void)
{
    lock_holds_all = false;
    allocator_unlock(guarded);
}

static void in_parent(void)
{
    unlock_all();
    if (_IO_list_unlock)
        _IO_list_unlock();
}

static void in_child(void)
{
    unlock_all();
    if (_IO_list_resetlock)
        _IO_list_resetlock();
    allocator_forked(guarded);
    watch_forked();
}

void fork_guard(Allocator *allocator)
{
    guarded = allocator;
    pthread_atfork(before_fork, in_parent, in_child);
}
