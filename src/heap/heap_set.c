#include "src/heap/heap_set.h"

#include "src/os/os.h"
#include "src/tuning.h"

void heap_set_open(HeapSet *set, Heap *first, const Layout *layout, HeapOptions options)
{
    set->options = options;
    set->key = os_secret();
    set->huge_page = os_huge_page_size();
    set->keep = KEEP_UNSET;
    set->heaps[0] = first;
    set->open = set->heap_count = 1;
    threads_open(&set->threads, layout->thread_kind);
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

Heap *heap_set_heap(HeapSet *set, unsigned number)
{
    /* A heap that the forking thread opened would not be frozen. */
    if (!bit_is_set(heap_set_numbers(set), number) && !lock_is_freezer &&
        lock_take(&set->threads.lock)) {
        Heap *heap = bit_is_set(set->open, number) ? NULL : os_map(NULL, sizeof *heap);
        if (heap) {
            heap_open(heap, set, &set->heaps[0]->layout, number);
            set->heaps[number] = heap;
            STORE(set->heap_count, set->heap_count + 1);
            PUBLISH(set->open, set->open | bit_at(number)); /* pairs with heap_set_numbers */
        }
        lock_drop(&set->threads.lock);
    }
    return set->heaps[bit_is_set(heap_set_numbers(set), number) ? number : 0];
}

Heap *heap_set_home(HeapSet *set, unsigned thread_number)
{
    unsigned spread = LOAD(set->spread);
    if (!spread && thread_number >= HEAPS_UNASKED) {
        size_t wanted = (size_t)HEAPS_PER_CORE * os_core_count();
        spread = (unsigned)size_min(size_max(wanted, HEAPS_UNASKED), FINE_HEAPS_MAX);
        STORE(set->spread, spread);
        STORE(set->threads.budget, spread * CACHE_PER_HEAP);
    }
    return heap_set_heap(set, spread ? thread_number % spread : thread_number);
}

Heap *heap_set_find(const HeapSet *set, const void *address, size_t *offset)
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

/* Only the holder of the threads' lock uses another thread's record, so records need no freezing.
 */
void heap_set_freeze(HeapSet *set)
{
    lock_freeze(&set->threads.lock);
    FOR_EACH_HEAP (heap, set) {
        lock_freeze(&heap->reclaim.turnstile);
        lock_freeze(&heap->reclaim.turn);
        lock_freeze(&heap->lock);
    }
}

void heap_set_thaw(HeapSet *set)
{
    FOR_EACH_HEAP (heap, set) {
        lock_thaw(&heap->lock);
        lock_thaw(&heap->reclaim.turn);
        lock_thaw(&heap->reclaim.turnstile);
    }
    lock_thaw(&set->threads.lock);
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
