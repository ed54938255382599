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
    if (ticker_due())
        allocator_tick(allocator);
    return allocator;
}

void *call_serve(size_t size, size_t alignment, bool zeroed)
{
    Allocator *allocator = start_and_tick();
    return or_no_memory(
        process_state == PROCESS_WATCHED
            ? watch_allocate(allocator, size, alignment, zeroed, __builtin_return_address(0))
            : allocator_serve(allocator, size, alignment, zeroed));
}

static NOINLINE void release_in_full(void *block)
{
    Allocator *allocator = process_start();
    if (process_state == PROCESS_WATCHED ? !watch_free(allocator, block)
                                         : !allocator_free(allocator, block))
        foreign_free(block);
}

/* Apart, so that call_release keeps nothing but the block across the policy's call. */
static NOINLINE void release_outside_arena(void *block)
{
    if (!mappings_free(&process_allocator.mappings, &process_allocator.heap, block))
        foreign_free(block);
}

void call_release(void *block)
{
    if (UNLIKELY(process_state != PROCESS_PLAIN))
        release_in_full(block);
    else if (UNLIKELY(!process_allocator.policy->release(&process_allocator.heap, block)))
        release_outside_arena(block);
}

void *call_reallocate(void *block, size_t size)
{
    Allocator *allocator = start_and_tick();
    void *moved = process_state == PROCESS_WATCHED
                      ? watch_reallocate(allocator, block, size, __builtin_return_address(0))
                      : allocator_reallocate(allocator, block, size);
    return or_no_memory(moved == ALLOCATOR_FOREIGN ? foreign_reallocate(block, size) : moved);
}
