#include "policies/allocator.h"

#include "src/heap/sweep.h"

#include <string.h>

/* Below this, clearing a block costs less than asking what is already zero. */
#define CLEAR_BLINDLY_MAX (4 * KIB)

void allocator_open(Allocator *allocator, const Policy *policy, HeapOptions options)
{
    allocator->policy = policy;
    allocator->swept_at = 0;
    mappings_open(&allocator->mappings);
    heap_open(&allocator->heap, &policy->layout, options);
    if (policy->open)
        policy->open(&allocator->heap);
}

void allocator_close(Allocator *allocator)
{
    threads_close(&allocator->heap.threads);
    if (allocator->policy->close)
        allocator->policy->close(&allocator->heap);
    mappings_close(&allocator->mappings);
    heap_close(&allocator->heap);
}

static void flush_own(Allocator *allocator, Flush reason)
{
    if (thread_current)
        allocator->heap.threads.kind->flush(thread_current, reason);
}

static void collect(Allocator *allocator)
{
    if (allocator->policy->collect)
        allocator->policy->collect(&allocator->heap);
}

static void *try_allocate(Allocator *allocator, size_t size, size_t alignment, Range *zeros)
{
    Heap *heap = &allocator->heap;
    bool mapped_first = allocator_wants_mapping(allocator, size_max(size, alignment));
    void *block =
        mapped_first ? NULL : allocator->policy->allocate_aligned(heap, size, alignment, zeros);
    if (block)
        return block;
    /* A large request that the arena cannot take may still be mapped, and the other way round. */
    if (size_max(size, alignment) >= MAPPING_THRESHOLD_MIN)
        block = mappings_allocate(&allocator->mappings, heap, size, alignment, zeros != NULL);
    if (block && zeros)
        *zeros = (Range){(size_t)block, (size_t)block + size};
    if (!block && mapped_first)
        block = allocator->policy->allocate_aligned(heap, size, alignment, zeros);
    return block;
}

static void *allocate(Allocator *allocator, size_t size, size_t alignment, Range *zeros)
{
    if (size > REQUEST_MAX || alignment > REQUEST_MAX)
        return NULL;
    void *block = try_allocate(allocator, size, alignment, zeros);
    if (LIKELY(block))
        return block;
    /* What is cached for other sizes, or lies free at the top, may be enough. */
    flush_own(allocator, FLUSH_ALL);
    collect(allocator);
    lock_take(&allocator->heap.lock);
    heap_shrink(&allocator->heap, 0);
    lock_drop(&allocator->heap.lock);
    return try_allocate(allocator, size, alignment, zeros);
}

void *allocator_allocate_aligned(Allocator *allocator, size_t size, size_t alignment)
{
    return allocate(allocator, size, size_max(alignment, BLOCK_ALIGNMENT), NULL);
}

/* A page shared with a neighbour counts as used, yet may be untouched. Reading leaves it so. */
static void clear(const Heap *heap, size_t start, size_t end)
{
    char *bytes = (char *)start;
    size_t count = end - start;
    if (count &&
        (count > pages_size(&heap->pages) || *bytes || memcmp(bytes, bytes + 1, count - 1) != 0))
        memset(bytes, 0, count);
}

void *allocator_allocate_zeroed(Allocator *allocator, size_t size)
{
    Range zeros = {0, 0};
    void *block = size <= CLEAR_BLINDLY_MAX ? allocator_allocate(allocator, size)
                                            : allocate(allocator, size, BLOCK_ALIGNMENT, &zeros);
    if (!block)
        return NULL;
    size_t start = (size_t)block, end = start + size;
    zeros = (Range){size_max(zeros.start, start), size_min(zeros.end, end)};
    if (zeros.start >= zeros.end)
        return memset(block, 0, size);
    clear(&allocator->heap, start, zeros.start);
    clear(&allocator->heap, zeros.end, end);
    return block;
}

size_t allocator_usable(Allocator *allocator, void *block)
{
    size_t usable = allocator->policy->usable(&allocator->heap, block);
    return usable ? usable : mappings_usable(&allocator->mappings, &allocator->heap, block);
}

/* Not the size of the pool's class, since a closer class can be added before the block is made. */
size_t allocator_good_size(const Allocator *allocator, size_t size, size_t alignment)
{
    (void)allocator;
    if (size > REQUEST_MAX || alignment > REQUEST_MAX)
        return 0;
    return align_up(size_max(size, 1), BLOCK_ALIGNMENT);
}

static void *move(Allocator *allocator, void *block, size_t usable, size_t size)
{
    void *moved = NULL;
    /* With room to spare, so that growing in small steps takes linear time in all. */
    if (size >= ROOMY_FROM && size > usable && size < usable + usable / 8)
        moved = allocator_allocate(allocator, usable + usable / 8);
    if (!moved)
        moved = allocator_allocate(allocator, size);
    if (!moved)
        return size <= usable ? block : NULL;
    memcpy(moved, block, size_min(usable, size));
    allocator_free(allocator, block);
    return moved;
}

static void *reallocate_mapping(Allocator *allocator, void *block, size_t size)
{
    size_t usable = mappings_usable(&allocator->mappings, &allocator->heap, block);
    if (!usable)
        return ALLOCATOR_FOREIGN;
    void *moved = NULL;
    if (size >= ROOMY_FROM)
        moved = mappings_resize(&allocator->mappings, &allocator->heap, block, size);
    return moved ? moved : move(allocator, block, usable, size);
}

void *allocator_reallocate(Allocator *allocator, void *block, size_t size)
{
    if (UNLIKELY(size > REQUEST_MAX))
        return allocator_usable(allocator, block) ? NULL : ALLOCATOR_FOREIGN;
    bool may_grow = !allocator_wants_mapping(allocator, size);
    size_t usable = allocator->policy->resize(&allocator->heap, block, size, may_grow);
    if (UNLIKELY(!usable))
        return reallocate_mapping(allocator, block, size);
    return allocator_suits(usable, size) ? block : move(allocator, block, usable, size);
}

void allocator_tick(Allocator *allocator)
{
    if (!ticker_look())
        return;
    flush_own(allocator, FLUSH_SURPLUS);
    /* Of the threads that get here in one interval, the first sweeps. */
    uint64_t last = LOAD(allocator->swept_at);
    if (ticker.seen < last + INTERVAL_MS ||
        !__atomic_compare_exchange_n(&allocator->swept_at, &last, ticker.seen, false,
                                     __ATOMIC_RELAXED, __ATOMIC_RELAXED))
        return;
    collect(allocator);
    lock_take(&allocator->heap.lock);
    sweep_aged(&allocator->heap);
    lock_drop(&allocator->heap.lock);
}

bool allocator_trim(Allocator *allocator)
{
    flush_own(allocator, FLUSH_ALL);
    collect(allocator);
    lock_take(&allocator->heap.lock);
    bool any = sweep_all(&allocator->heap);
    lock_drop(&allocator->heap.lock);
    return any;
}

void allocator_lock(Allocator *allocator)
{
    threads_lock_all(&allocator->heap.threads);
    lock_take(&allocator->heap.lock);
}

void allocator_unlock(Allocator *allocator)
{
    lock_drop(&allocator->heap.lock);
    threads_unlock_all(&allocator->heap.threads);
}

void allocator_forked(Allocator *allocator)
{
    lock_forked(&allocator->heap.lock);
    threads_forked(&allocator->heap.threads);
    if (allocator->policy->forked)
        allocator->policy->forked(&allocator->heap);
}

Usage allocator_usage(Allocator *allocator)
{
    Usage usage;
    allocator_lock(allocator);
    heap_measure(&allocator->heap, &usage);
    usage.mapping_count = allocator->mappings.count;
    if (allocator->policy->measure)
        allocator->policy->measure(&allocator->heap, &usage);
    allocator_unlock(allocator);
    /* Blocks on their way between two threads' caches can be counted twice. */
    usage.cached = size_min(usage.cached, usage.arena - usage.holes - usage.headers);
    usage.live = usage.arena + usage.mapped - usage.holes - usage.headers - usage.cached;
    return usage;
}

const char *allocator_check(Allocator *allocator)
{
    allocator_lock(allocator);
    const char *fault = heap_check(&allocator->heap);
    if (!fault && allocator->policy->check)
        fault = allocator->policy->check(&allocator->heap);
    allocator_unlock(allocator);
    return fault;
}
