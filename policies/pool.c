/*
 * The pool: the newest free block of the request's size class, from the calling thread's bin.
 * That takes constant time and no lock. Behind the bins, threads are spread over several heaps.
 *
 *     thread     [bin 16][bin 32] ... [bin 4 KiB] [bin 4.5 KiB] ... [bin 256 KiB]      fast.h
 *                    ^       ^             ^            ^                 ^            cache.h
 *                    v  batches of blocks  v            v   one by one    v            supply.h
 *     heap       [ slab ][ slab ][hole][ slab ][   loose block   ][hole][loose][hole]  slab.h
 *                    \______ dissolves into holes and loose blocks ______/             dissolve.h
 *
 * A slab and a loose block are both blocks of the heap's hole index, placed by first fit. So the
 * pool is as fast as size classes while they are full, and merges space like first fit once not.
 */
#include "policies/pool/audit.h"
#include "policies/pool/cache.h"
#include "policies/pool/dissolve.h"
#include "policies/pool/supply.h"

static void *allocate(Heap *first, size_t size)
{
    if (size > CLASS_SIZE_MAX)
        return supply_loose(cache_home(first->set), size, BLOCK_ALIGNMENT, NULL);
    return cache_refill(first->set, size, NULL);
}

static void *allocate_aligned(Heap *first, size_t size, size_t alignment, Range *zeros)
{
    if (alignment == BLOCK_ALIGNMENT && size <= CLASS_SIZE_MAX)
        return cache_refill(first->set, size, zeros);
    size_t rounded = class_size_aligned(size, alignment);
    void *block = rounded <= SLAB_SIZE_MAX ? cache_refill(first->set, rounded, NULL) : NULL;
    if (block && (size_t)block % alignment == 0)
        return block;
    /* It was a loose block. Its replacement has the class's size, so that it can go into the bin.
     */
    if (block) {
        supply_take_back(first->set, &block, 1);
        size = class_sizes[class_of(rounded)];
    }
    return supply_loose(cache_home(first->set), size, alignment, zeros);
}

typedef struct {
    Heap *heap; /* NULL for an address in no arena */
    size_t offset, size;
} Found;

/* Turns any pointer into a live block, or aborts. It takes no lock unless it suspects misuse. */
INLINE Found pool_gate(const HeapSet *set, void *block)
{
    Found found = {0};
    found.heap = pool_heap_of(set, block, &found.offset);
    if (!found.heap)
        return found;
    /* The acquire pairs with the release in dissolve. */
    const PageEntry *entry = page_table_entry(&pool_of(found.heap)->table, found.offset);
    uint32_t grid = entry ? ACQUIRE(entry->grid) : 0;
    if (grid && grid_class(grid) < SLAB_CLASSES) {
        if (!grid_has_block(grid, block))
            message_abort(FAULT_INVALID_POINTER, block);
        found.size = class_sizes[grid_class(grid)];
    } else {
        found.size = heap_offset(found.heap, heap_block_size(found.heap, found.offset, block));
    }
    /* A mark is only a suspicion: it can leave free in a register and end up in live data. */
    if (class_exactly(found.size) && UNLIKELY(block_is_marked(block)))
        pool_abort_if_free(found.heap, found.offset, block, class_of(found.size));
    return found;
}

static bool release(Heap *first, void *block)
{
    Found found = pool_gate(first->set, block);
    if (!found.heap)
        return false;
    if (found.size > CLASS_SIZE_MAX)
        supply_take_back(first->set, &block, 1);
    else if (!cache_push(cache_own(), class_exactly(found.size), block))
        cache_overflow(first->set, block, found.size);
    return true;
}

static size_t usable(Heap *first, void *block)
{
    return pool_gate(first->set, block).size;
}

static size_t resize(Heap *first, void *block, size_t size, bool may_grow)
{
    Found found = pool_gate(first->set, block);
    bool suits = size <= found.size && size >= found.size - found.size / 8;
    if (found.size <= SLAB_SIZE_MAX || size <= SLAB_SIZE_MAX || suits)
        return found.size;
    /* To a class's size, so that the next small steps, and the free, take the fast path. */
    if (size > found.size && size <= CLASS_SIZE_MAX)
        size = class_sizes[class_of(size)];
    return supply_resize(found.heap, found.offset, found.size, size, may_grow);
}

static void open_pool(Heap *first)
{
    page_map_open(first->key);
}

static void close_pool(Heap *first)
{
    FOR_EACH_HEAP (heap, first->set) {
        table_close(&pool_of(heap)->descriptors);
        page_table_close(&pool_of(heap)->table);
    }
    page_map_close();
}

const Policy policy_pool = {
    .name = "pool",
    .layout = {.order = ORDER_LOWEST,
               .release_cached = dissolve_nearly_empty,
               .thread_kind = &pool_thread_kind},
    FIT_FUNCTIONS,
    .open = open_pool,
    .close = close_pool,
    .collect = dissolve_for_trim,
    .measure = pool_measure,
    .measure_classes = pool_measure_classes,
    .check = pool_check,
};
