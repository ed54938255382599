/*
 * The pool: the newest free block of the request's size class, from the calling thread's bin.
 * That takes constant time and no lock. Behind the bins, threads are spread over several heaps.
 *
 *     thread     [bin 16][bin 32] ... [bin 3840] [bin 4160] ... [bin 256 KiB]       fast.h
 *                    ^                    |                                        cache.h
 *           supply.h |                    | returns.h, or remote.h to another's heap
 *                    |                    v
 *     heap       [ slab ][ slab ][hole][ slab ][ large ][hole][ spare large ]    slab.h, large.h
 *                    \____ dissolves into holes and loose blocks ____/           dissolve.h
 *
 * A slab and a loose block are both blocks of the heap's hole index, placed by first fit. So the
 * pool is as fast as size classes while they are full, and merges space like first fit once not.
 */
#include "policies/pool/audit.h"
#include "policies/pool/cache.h"
#include "policies/pool/large.h"
#include "policies/pool/returns.h"
#include "policies/pool/supply.h"

/* Not back to its stack, where the next aligned request would meet it again. */
static NOINLINE void merge_misaligned(HeapSet *set, void *block)
{
    size_t offset;
    Heap *heap = heap_set_find(set, block, &offset);
    if (!lock_take(&heap->lock)) {
        heap_set_defer(set, block);
        return;
    }
    loose_merge(heap, offset, block);
    lock_drop(&heap->lock);
}

INLINE void *allocate_in_class(HeapSet *set, unsigned class, size_t size, size_t alignment,
                               Range *zeros)
{
    void *block = class ? cache_refill(set, class) : NULL;
    if (UNLIKELY((size_t)block & (alignment - 1)))
        merge_misaligned(set, block);
    else if (block)
        return block;
    return supply_loose(cache_home(set), size, alignment, zeros);
}

static void *allocate_aligned(Heap *first, size_t size, size_t alignment, Range *zeros)
{
    return allocate_in_class(first->set, class_for(size, alignment), size, alignment, zeros);
}

static void *allocate(Heap *first, size_t size)
{
    return allocate_in_class(first->set, class_for(size, BLOCK_ALIGNMENT), size, BLOCK_ALIGNMENT,
                             NULL);
}

typedef struct {
    Heap *heap; /* NULL for an address in no arena */
    size_t offset, size;
    unsigned class; /* 0 unless the size is exactly a class's */
} Found;

/* Turns any pointer into a live block, or aborts. It takes locks only to ask the records. */
INLINE Found pool_gate(const HeapSet *set, void *block, bool may_free)
{
    Found found = {0};
    found.heap = heap_set_find(set, block, &found.offset);
    if (!found.heap)
        return found;
    /* The acquire pairs with the release in dissolve. */
    const PageEntry *entry = page_table_entry(&pool_of(found.heap)->table, found.offset);
    uint32_t grid = entry ? ACQUIRE(entry->grid) : 0;
    if (grid && grid_has_block(grid, block)) {
        found.class = (unsigned)grid_class(grid);
        found.size = class_sizes[found.class];
    } else if (grid && grid_class(grid) < SLAB_CLASSES) {
        message_abort(FAULT_INVALID_POINTER, block);
    } else {
        found.size = offset_of(heap_block_size(found.heap, found.offset, block));
        found.class = class_exactly(found.size);
    }
    /*
     * A mark is only a suspicion: it can leave free in a register and end up in live data. Where it
     * must not be read, the records decide alone.
     */
    if ((!may_free && block_may_be_protected(block, found.size)) ||
        UNLIKELY(block_is_marked(block)))
        pool_abort_if_free(found.heap, found.offset, block, found.class);
    return found;
}

static bool release(Heap *first, void *block)
{
    Found found = pool_gate(first->set, block, true);
    if (!found.heap)
        return false;
    if (!found.class) {
        /* The mark shows a second free while the block is on its way to another thread's heap. */
        if (found.heap != local.heap)
            *block_mark(block) = free_mark(block);
        returns_give(first->set, &block, 1, found.size);
    } else if (!cache_push(cache_own(), found.class, block)) {
        cache_overflow(first->set, found.class, block);
    }
    return true;
}

static size_t usable(Heap *first, void *block)
{
    return pool_gate(first->set, block, false).size;
}

static size_t resize(Heap *first, void *block, size_t size, bool may_grow)
{
    Found found = pool_gate(first->set, block, true);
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
               .release_cached = returns_release,
               .thread_kind = &pool_thread_kind},
    FIT_FUNCTIONS,
    .open = open_pool,
    .close = close_pool,
    .measure = pool_measure,
    .measure_classes = pool_measure_classes,
    .check = pool_check,
};
