#include "src/heap/heap_set.h"

#include "src/os/os.h"

void heap_set_open(HeapSet *set, Heap *first, const Layout *layout, HeapOptions options)
{
    set->options = options;
    set->key = os_secret();
    set->huge_page = os_huge_page_size();
    set->keep = KEEP_UNSET;
    set->heaps[0] = first;
    set->open = set->heap_count = 1;
    threads_open(&set->threads, layout->thread_kind, &set->footprint);
    heap_open(first, set, layout, 0);
}

void heap_set_close(HeapSet *set)
{
    FOR_EACH_HEAP (heap, set) {
        heap_close(heap);
        if (heap->number)
            os_unmap(heap, sizeof *heap);
    }
}

static Heap *open_heap(HeapSet *set, unsigned number)
{
    /* A heap that the forking thread opened would not be frozen. */
    if (!bit_is_set(heap_set_numbers(set), number) && !locker.is_freezer &&
        lock_take(&set->threads.lock)) {
        Heap *heap = bit_is_set(set->open, number) ? NULL : os_map(NULL, sizeof *heap);
        if (heap) {
            heap_open(heap, set, &set->heaps[0]->layout, number);
            PUBLISH(set->heaps[number], heap); /* pairs with heap_set_find */
            STORE(set->heap_count, set->heap_count + 1);
            PUBLISH(set->open, set->open | bit_at(number)); /* pairs with heap_set_numbers */
        }
        lock_drop(&set->threads.lock);
    }
    return set->heaps[bit_is_set(heap_set_numbers(set), number) ? number : 0];
}

Heap *heap_set_home(HeapSet *set, unsigned thread_number)
{
    bool is_crowded = thread_number >= HEAPS_PER_CORE * CORES_UNASKED;
    if (is_crowded && !LOAD(set->threads.cores))
        STORE(set->threads.cores, (unsigned)size_max(os_core_count(), CORES_UNASKED));
    unsigned spread = LOAD(set->spread);
    if (!spread)
        spread = (unsigned)size_min(HEAPS_PER_CORE * threads_cores(&set->threads), HEAPS_MAX);
    return open_heap(set, thread_number % spread);
}

Heap *heap_set_enter_slowly(Heap *heap)
{
    Thread *thread = NULL;
    if (!local.heap && LOAD(heap->lock.state) != LOCK_FROZEN &&
        ++local.collisions >= COLLISIONS_TO_MOVE)
        thread = threads_enter(&heap->set->threads);
    if (thread) {
        /* A cache holds blocks of the thread's own heap only. */
        thread_flush_own(FLUSH_ALL);
        local.lists = NULL;
        heap = local.heap = heap_set_home(heap->set, thread->number);
    }
    return lock_take(&heap->lock) ? heap : NULL;
}

/* The heaps that are open come first. A new one helps only if they are running out of offsets. */
Heap *heap_set_after(Heap *heap, uint64_t *tried)
{
    HeapSet *set = heap->set;
    *tried |= bit_at(heap->number);
    uint64_t others = heap_set_numbers(set) & ~*tried;
    if (locker.was_refused || !~*tried || set->options.high_water)
        return NULL;
    if (others)
        return set->heaps[bit_lowest(others)];
    FOR_EACH_HEAP (open, set)
        if (LOAD(open->arena.high_mark) < offset_of(GRANULES_MAX / 2))
            return NULL;
    heap = open_heap(set, bit_lowest(~*tried));
    return bit_is_set(*tried, heap->number) ? NULL : heap;
}

Heap *heap_set_search(const HeapSet *set, const void *address, size_t *offset)
{
    FOR_EACH_HEAP (heap, set)
        if ((*offset = arena_offset(&heap->arena, address)) != ARENA_OUTSIDE)
            return heap;
    return NULL;
}

bool heap_set_charge(HeapSet *set, size_t bytes)
{
    size_t limit = set->options.limit ? set->options.limit : PTRDIFF_MAX;
    size_t before = LOAD(set->footprint);
    do
        if (bytes > limit - before)
            return false;
    while (!__atomic_compare_exchange_n(&set->footprint, &before, before + bytes, true,
                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED));
    return true;
}

void heap_set_refund(HeapSet *set, size_t bytes)
{
    __atomic_sub_fetch(&set->footprint, bytes, __ATOMIC_RELAXED);
}

/* Only the holder of the threads' lock uses another thread's record, so none needs freezing. */
void heap_set_each_lock(HeapSet *set, void (*visit)(Lock *lock))
{
    visit(&set->threads.lock);
    FOR_EACH_HEAP (heap, set) {
        visit(&heap->lock);
        visit(&heap->purge.lock);
    }
}

void heap_set_thaw(HeapSet *set)
{
    FOR_EACH_HEAP (heap, set) {
        lock_thaw(&heap->purge.lock);
        lock_thaw(&heap->lock);
    }
    lock_thaw(&set->threads.lock);
}

bool heap_set_is_entered(const HeapSet *set)
{
    bool any = lock_is_mine(&set->threads.lock);
    FOR_EACH_HEAP (heap, set)
        any = any || lock_is_mine(&heap->lock) || lock_is_mine(&heap->purge.lock);
    return any;
}

uint64_t heap_set_shared_takes(const HeapSet *set)
{
    uint64_t takes = LOAD(set->threads.lock.shared_takes);
    FOR_EACH_HEAP (heap, set)
        takes += LOAD(heap->lock.shared_takes) + LOAD(heap->purge.lock.shared_takes);
    for (const Thread *thread = threads_first(&set->threads); thread; thread = thread->next)
        takes += LOAD(thread->lock.shared_takes);
    return takes;
}

/* The first two words of a deferred block. */
typedef struct __attribute__((may_alias)) Deferred {
    struct Deferred *next;
    uint64_t check; /* shows that the program has not overwritten the link */
} Deferred;

static uint64_t check_for(const HeapSet *set, const Deferred *block)
{
    return ~set->key ^ (uintptr_t)block ^ bits_mix((uintptr_t)block->next);
}

void heap_set_defer(HeapSet *set, void *block)
{
    Deferred *deferred = block;
    void *top = LOAD(set->deferred);
    /* Sequentially consistent: either the end of the fork sees this, or its caller sees the end. */
    do {
        deferred->next = top;
        deferred->check = check_for(set, deferred);
    } while (!__atomic_compare_exchange_n(&set->deferred, &top, block, true, __ATOMIC_SEQ_CST,
                                          __ATOMIC_RELAXED));
    local.has_deferred = local.has_debts = true;
}

void heap_set_take_deferred(HeapSet *set, bool (*release)(Heap *first, void *block))
{
    if (heap_set_is_entered(set))
        return;
    local.has_deferred = false;
    if (lock_any_frozen())
        return;
    Deferred *block = __atomic_exchange_n(&set->deferred, NULL, __ATOMIC_SEQ_CST);
    for (Deferred *next; block; block = next) {
        if (block->check != check_for(set, block))
            message_abort(FAULT_CORRUPTION, block);
        next = block->next;
        block->check = 0;
        release(set->heaps[0], block);
    }
}
