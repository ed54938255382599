#include "preload/calls.h"

#include "preload/foreign.h"
#include "preload/guard/guard.h"
#include "preload/observe/watch.h"

#include <errno.h>

static void *or_no_memory(void *block)
{
    if (UNLIKELY(!block))
        errno = ENOMEM;
    return block;
}

static Allocator *start_and_tick(void)
{
    Allocator *allocator = process_start();
    if (local_tick_due(process_state == PROCESS_WATCHED)) {
        allocator_tick(allocator);
        if (guard_is_on())
            guard_tick();
    }
    return allocator;
}

static NOINLINE void *serve_in_full(size_t size, size_t alignment, bool zeroed)
{
    Allocator *allocator = start_and_tick();
    void *caller = __builtin_return_address(0);
    return or_no_memory(process_state == PROCESS_WATCHED
                            ? watch_allocate(allocator, size, alignment, zeroed, caller)
                            : guard_serve(allocator, size, alignment, zeroed, caller));
}

void *call_serve(size_t size, size_t alignment, bool zeroed)
{
    if (UNLIKELY(process_state != PROCESS_PLAIN) || local_tick_due(false))
        return serve_in_full(size, alignment, zeroed);
    return or_no_memory(allocator_serve(&process_allocator, size, alignment, zeroed));
}

static NOINLINE void release_in_full(void *block)
{
    Allocator *allocator = process_start();
    if (process_state == PROCESS_WATCHED ? !watch_free(allocator, block)
                                         : !allocator_free(allocator, block))
        foreign_free(block);
}

/* Apart, so that release_by_policy keeps nothing but the block across the policy's call. */
static NOINLINE void release_outside_arena(void *block)
{
    if (slots_hold(block))
        guard_release(block, __builtin_return_address(0));
    else if (!allocator_free_outside(&process_allocator, block))
        foreign_free(block);
}

static NOINLINE void release_by_policy(void *block)
{
    if (UNLIKELY(!block))
        return;
    if (UNLIKELY(process_state != PROCESS_PLAIN))
        release_in_full(block);
    else if (UNLIKELY(!process_allocator.policy->release(&process_allocator.heap, block)))
        release_outside_arena(block);
    else
        allocator_settle(&process_allocator);
}

void call_release(void *block)
{
    if (!quick_free(local.lists, block))
        release_by_policy(block);
}

static NOINLINE void *reallocate_in_full(void *block, size_t size)
{
    Allocator *allocator = start_and_tick();
    void *caller = __builtin_return_address(0);
    void *moved = process_state == PROCESS_WATCHED
                      ? watch_reallocate(allocator, block, size, caller)
                      : guard_resize(allocator, block, size, caller);
    return or_no_memory(moved == ALLOCATOR_FOREIGN ? foreign_reallocate(block, size) : moved);
}

void *call_reallocate(void *block, size_t size)
{
    if (local_count_down() || UNLIKELY(process_state != PROCESS_PLAIN))
        return reallocate_in_full(block, size);
    void *moved = allocator_reallocate(&process_allocator, block, size);
    return UNLIKELY(moved == ALLOCATOR_FOREIGN) ? reallocate_in_full(block, size)
                                                : or_no_memory(moved);
}
