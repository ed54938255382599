#include "preload/calls.h"

#include "preload/foreign.h"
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
    if (local_tick_due(process_state == PROCESS_WATCHED))
        allocator_tick(allocator);
    return allocator;
}

static NOINLINE void *serve_in_full(size_t size, size_t alignment, bool zeroed)
{
    Allocator *allocator = start_and_tick();
    return or_no_memory(
        process_state == PROCESS_WATCHED
            ? watch_allocate(allocator, size, alignment, zeroed, __builtin_return_address(0))
            : allocator_serve(allocator, size, alignment, zeroed));
}

void *call_serve(size_t size, size_t alignment, bool zeroed)
{
    if (UNLIKELY(process_state != PROCESS_PLAIN))
        return serve_in_full(size, alignment, zeroed);
    if (local_tick_due(false))
        allocator_tick(&process_allocator);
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
    if (!allocator_free_outside(&process_allocator, block))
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
    if (!quick_free(&process_allocator.heap, local.lists, block))
        release_by_policy(block);
}

void *call_reallocate(void *block, size_t size)
{
    local_count_down();
    Allocator *allocator = start_and_tick();
    void *moved = process_state == PROCESS_WATCHED
                      ? watch_reallocate(allocator, block, size, __builtin_return_address(0))
                      : allocator_reallocate(allocator, block, size);
    return or_no_memory(moved == ALLOCATOR_FOREIGN ? foreign_reallocate(block, size) : moved);
}
