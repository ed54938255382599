#include "preload/observe/watch.h"

#include "preload/observe/stats.h"
#include "preload/observe/trace.h"

static Lock lock; /* taken before any of the allocator's */
static bool is_counting, is_tracing;
static Counts counts;
/* Read only after a signal has interrupted this thread, hence volatile. */
static THREAD_LOCAL volatile unsigned calls_entered;

bool watch_open(bool counting, bool tracing)
{
    is_counting = counting;
    is_tracing = tracing;
    return counting || tracing;
}

void watch_lock(void)
{
    calls_entered++;
    lock_take(&lock);
}

void watch_unlock(void)
{
    lock_drop(&lock);
    calls_entered--;
}

static size_t counted_size(Allocator *allocator, void *block)
{
    return is_counting ? allocator_usable(allocator, block) : 0;
}

static void count(Allocator *allocator, uint64_t *calls, void *block, size_t old_size)
{
    if (!block) {
        counts.failures++;
        return;
    }
    ++*calls;
    counts.live += counted_size(allocator, block) - old_size;
    counts.peak_live = size_max(counts.peak_live, counts.live);
    counts.peak_arena = size_max(counts.peak_arena, allocator_footprint(allocator));
}

void *watch_allocate(Allocator *allocator, size_t size, size_t alignment, bool zeroed)
{
    watch_lock();
    void *block = allocator_serve(allocator, size, alignment, zeroed);
    count(allocator, &counts.allocations, block, 0);
    if (is_tracing)
        trace_allocate(block, size, alignment, zeroed);
    watch_unlock();
    return block;
}

void *watch_reallocate(Allocator *allocator, void *block, size_t size)
{
    watch_lock();
    size_t old_size = counted_size(allocator, block);
    void *moved = allocator_reallocate(allocator, block, size);
    if (moved != ALLOCATOR_FOREIGN) {
        count(allocator, &counts.reallocations, moved, old_size);
        if (is_tracing)
            trace_reallocate(block, moved, size);
    }
    watch_unlock();
    return moved;
}

bool watch_free(Allocator *allocator, void *block)
{
    watch_lock();
    counts.live -= counted_size(allocator, block);
    bool ours = allocator_free(allocator, block);
    counts.frees += ours;
    if (ours && is_tracing)
        trace_free(block);
    watch_unlock();
    return ours;
}

void watch_forked(void)
{
    if (is_tracing)
        trace_forked();
}

void watch_finish(Allocator *allocator)
{
    /* A signal handler that calls exit may have interrupted a call that holds the lock. */
    bool interrupted = calls_entered;
    if (!interrupted)
        watch_lock();
    Counts final = counts;
    if (!interrupted) {
        if (is_tracing)
            trace_finish();
        watch_unlock();
    }
    if (is_counting)
        stats_report(allocator->policy->name, &final);
}
