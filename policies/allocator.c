#include "policies/allocator.h"

#include "src/heap/heap_set.h"
#include "src/heap/reclaim.h"
#include "src/heap/scavenge.h"
#include "src/heap/ticker.h"
#include "src/os/clock.h"

#include <string.h>

void allocator_open_zeroed(Allocator *allocator, const Policy *policy, HeapOptions options)
{
    allocator->policy = policy;
    heap_set_open(&allocator->set, &allocator->heap, &policy->layout, options);
    mappings_open(&allocator->mappings, &allocator->set);
    if (options.high_water) {
        allocator->mappings.threshold = REQUEST_MAX;
        allocator->mappings.is_fixed = true;
    }
    if (policy->open)
        policy->open(&allocator->heap);
}

void allocator_open(Allocator *allocator, const Policy *policy, HeapOptions options)
{
    memset(allocator, 0, sizeof *allocator);
    allocator_open_zeroed(allocator, policy, options);
}

void allocator_close(Allocator *allocator)
{
    threads_close(&allocator->set.threads);
    if (allocator->policy->close)
        allocator->policy->close(&allocator->heap);
    mappings_close(&allocator->mappings);
    heap_set_close(&allocator->set);
}

void allocator_pay_debts(Allocator *allocator)
{
    while (local.has_debts) {
        if (local.overdrawn) {
            /* A textbook's choices do not depend on pages. */
            if (!allocator->set.options.high_water)
                thread_flush_own(FLUSH_PINNING);
            reclaim_overdraft(&allocator->set);
        }
        local.has_debts = false;
        if (local.has_deferred)
            heap_set_take_deferred(&allocator->set, allocator->policy->release);
    }
}

static void *try_allocate(Allocator *allocator, size_t size, size_t alignment, Range *zeros)
{
    Heap *heap = &allocator->heap;
    size_t span = size_max(size, alignment);
    bool mapped_first = allocator_wants_mapping(allocator, span);
    locker.was_refused = false;
    void *block =
        mapped_first ? NULL : allocator->policy->allocate_aligned(heap, size, alignment, zeros);
    if (block)
        return block;
    /* A large request that the arena cannot take may still be mapped, and the other way round. */
    if (mapped_first || (span >= MAPPING_THRESHOLD_MIN / 2 && !locker.was_refused))
        block = mappings_allocate(&allocator->mappings, size, alignment, MAPPING_BLOCK);
    if (!block && mapped_first &&
        (block = allocator->policy->allocate_aligned(heap, size, alignment, zeros)))
        return block;
    if (!block && locker.was_refused)
        block = side_allocate(&allocator->side, &allocator->mappings, size, alignment);
    if (block && zeros)
        *zeros = (Range){(size_t)block, (size_t)block + size};
    return block;
}

static void *allocate(Allocator *allocator, size_t size, size_t alignment, Range *zeros)
{
    if (size > REQUEST_MAX || alignment > REQUEST_MAX)
        return NULL;
    void *block = try_allocate(allocator, size, alignment, zeros);
    if (LIKELY(block))
        return block;
    /* What is cached for other sizes, or the addresses of free pages, may be enough. */
    allocator_trim(allocator);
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
    /* A small block lies on pages that are resident anyway. */
    Range zeros = {0, 0};
    void *block = size <= pages_size(&allocator->heap.pages)
                      ? allocator_allocate(allocator, size)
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
    usable = usable ? usable : mappings_usable(&allocator->mappings, block, MAPPING_BLOCK);
    return usable ? usable : side_usable(&allocator->mappings, block);
}

bool allocator_free_outside(Allocator *allocator, void *block)
{
    return mappings_free(&allocator->mappings, block, MAPPING_BLOCK) ||
           side_free(&allocator->mappings, block);
}

/* Not the size of the pool's class, since a large block or a side block may be cut to measure. */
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
    if (size >= ROOMY_FROM && size > usable && size < usable + usable / 8 &&
        !allocator->set.options.high_water)
        moved = allocator_allocate(allocator, usable + usable / 8);
    if (!moved)
        moved = allocator_allocate(allocator, size);
    if (!moved)
        return size <= usable ? block : NULL;
    memcpy(moved, block, size_min(usable, size));
    allocator_free(allocator, block);
    return moved;
}

static void *reallocate_outside(Allocator *allocator, void *block, size_t size)
{
    size_t usable = mappings_usable(&allocator->mappings, block, MAPPING_BLOCK);
    void *moved =
        usable && size >= ROOMY_FROM ? mappings_resize(&allocator->mappings, block, size) : NULL;
    if (moved)
        return moved;
    usable = usable ? usable : side_usable(&allocator->mappings, block);
    return usable ? move(allocator, block, usable, size) : ALLOCATOR_FOREIGN;
}

void *allocator_reallocate(Allocator *allocator, void *block, size_t size)
{
    if (UNLIKELY(size > REQUEST_MAX))
        return allocator_usable(allocator, block) ? NULL : ALLOCATOR_FOREIGN;
    bool may_grow = !allocator_wants_mapping(allocator, size);
    size_t usable = allocator->policy->resize(&allocator->heap, block, size, may_grow);
    if (UNLIKELY(!usable))
        return reallocate_outside(allocator, block, size);
    allocator_settle(allocator);
    return allocator_suits(usable, size) ? block : move(allocator, block, usable, size);
}

void allocator_tick(Allocator *allocator)
{
    ticker_tick(&allocator->set);
    allocator_settle(allocator);
}

void allocator_upkeep(Allocator *allocator)
{
    /* Work that another thread's lock is holding up can wait for the next time. */
    enum { ROUNDS_MAX = 4000 };
    for (int rounds = 0; rounds < ROUNDS_MAX && ticker_work(&allocator->set, os_milliseconds());
         rounds++)
        allocator_settle(allocator);
}

static bool trim(Allocator *allocator, size_t spared)
{
    bool any = false;
    side_trim(&allocator->side, &allocator->mappings);
    thread_flush_own(FLUSH_ALL);
    scavenge_all(&allocator->set.threads, spared);
    FOR_EACH_HEAP (heap, &allocator->set)
        if (!spared || heap == heap_set_current(&allocator->heap) || reclaim_is_worth_a_trim(heap))
            any |= reclaim_all(heap);
    allocator_settle(allocator);
    return any;
}

bool allocator_trim(Allocator *allocator)
{
    return trim(allocator, 0);
}

bool allocator_trim_lightly(Allocator *allocator)
{
    bool is_worth_it = local.thread && LOAD(local.thread->capacity) > IDLE_NEGLIGIBLE;
    FOR_EACH_HEAP (heap, &allocator->set)
        is_worth_it = is_worth_it || reclaim_is_worth_a_trim(heap);
    return (is_worth_it || scavenge_is_worth_it(&allocator->set.threads, IDLE_NEGLIGIBLE)) &&
           trim(allocator, IDLE_NEGLIGIBLE);
}

bool allocator_freeze(Allocator *allocator)
{
    if (heap_set_is_entered(&allocator->set) || lock_any_abandoned())
        return false;
    lock_begin_freeze();
    heap_set_each_lock(&allocator->set, lock_freeze);
    return true;
}

void allocator_thaw(Allocator *allocator, bool in_child)
{
    heap_set_thaw(&allocator->set);
    lock_end_freeze(in_child);
    if (in_child)
        threads_forked(&allocator->set.threads);
    heap_set_take_deferred(&allocator->set, allocator->policy->release);
    allocator_settle(allocator);
}

void allocator_abandon(Allocator *allocator)
{
    heap_set_each_lock(&allocator->set, lock_abandon);
    thread_abandon_own();
    threads_forked(&allocator->set.threads);
}

static Usage measure(Allocator *allocator)
{
    Usage usage = {
        .mapped = LOAD(allocator->mappings.bytes),
        .mapping_count = LOAD(allocator->mappings.count),
    };
    FOR_EACH_HEAP (heap, &allocator->set)
        heap_measure(heap, &usage);
    if (allocator->policy->measure)
        allocator->policy->measure(&allocator->heap, &usage);
    return usage;
}

Usage allocator_usage(Allocator *allocator)
{
    enum { TRIES = 3 };
    const Threads *threads = &allocator->set.threads;
    Usage usage = measure(allocator);
    /* A reader that was preempted sees the heaps and the caches as of different times. */
    for (int tries = 1; tries < TRIES && usage.holes + usage.headers + usage.cached > usage.arena;
         tries++)
        usage = measure(allocator);
    /* The first record is left out, so that a replay measures the policy alone. */
    usage.index += (size_max(LOAD(threads->count), 1) - 1) * threads_record_bytes(threads);
    /* Blocks on their way between a cache and a heap can be counted twice. */
    usage.headers = size_min(usage.headers, usage.arena - usage.holes);
    usage.cached = size_min(usage.cached, usage.arena - usage.holes - usage.headers);
    usage.live = usage.arena + usage.mapped - usage.holes - usage.headers - usage.cached;
    return usage;
}

size_t allocator_class_usage(Allocator *allocator, ClassUsage *out, size_t most)
{
    const Policy *policy = allocator->policy;
    return policy->measure_classes ? policy->measure_classes(&allocator->heap, out, most) : 0;
}

uint64_t allocator_shared_locks(const Allocator *allocator)
{
    return heap_set_shared_takes(&allocator->set);
}

static const char *check_shared_counts(const Allocator *allocator)
{
    const HeapSet *set = &allocator->set;
    size_t footprint = allocator->mappings.bytes, earned = 0, granted = 0;
    FOR_EACH_HEAP (heap, set) {
        footprint += heap->arena.bytes;
        earned += heap->reclaim.earned;
    }
    for (const Thread *thread = set->threads.all; thread; thread = thread->next) {
        granted += thread->grant;
        if (thread->capacity > CACHE_BASE + thread->grant)
            return "a cache is larger than its grant";
    }
    if (granted != set->threads.granted)
        return "the caches' grants do not add up";
    if (earned != set->earned)
        return "the heaps' earnings do not add up";
    return footprint == set->footprint ? NULL : "the footprint is wrong";
}

const char *allocator_check(Allocator *allocator)
{
    const char *fault = NULL;
    FOR_EACH_HEAP (heap, &allocator->set)
        fault = fault ? fault : heap_check(heap);
    if (!fault && allocator->policy->check)
        fault = allocator->policy->check(&allocator->heap);
    return fault ? fault : check_shared_counts(allocator);
}
