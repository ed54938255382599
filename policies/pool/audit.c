#include "policies/pool/audit.h"

#include "policies/pool/cache.h"
#include "policies/pool/large.h"
#include "policies/pool/returns.h"

static bool bin_holds(const Thread *thread, unsigned class, const void *block)
{
    void **blocks;
    for (size_t i = cache_blocks(thread, class, &blocks); i--;)
        if (LOAD(blocks[i]) == block)
            return true;
    return false;
}

/* A thread that is in its slow path is passed over. A second free is then caught later. */
static bool any_bin_holds(Threads *threads, unsigned class, const void *block)
{
    bool found = false;
    for (Thread *thread = threads_first(threads); thread && !found; thread = thread->next) {
        Cache *bins = &pool_cache_of(thread)->bins;
        if (LOAD(bins->tops[class]) == LOAD(bins->bottoms[class]) || !lock_take(&threads->lock))
            continue;
        if (lock_try(&thread->lock)) {
            found = bin_holds(thread, class, block);
            lock_drop(&thread->lock);
        }
        lock_drop(&threads->lock);
    }
    return found;
}

void pool_abort_if_free(Heap *heap, size_t offset, const void *block, unsigned class)
{
    if (any_bin_holds(&heap->set->threads, class, block))
        message_abort(FAULT_DOUBLE_FREE, block);
    if (!lock_take(&heap->lock))
        return;
    returns_receive(heap);
    const PageEntry *entry = page_table_entry(&pool_of(heap)->table, offset);
    if (entry && entry_has_large(entry, block) && entry->link)
        fit_abort(heap, FAULT_DOUBLE_FREE, block);
    SlabRef ref = slab_find(heap, offset);
    if (ref) {
        const Slab *slab = slab_at(heap, ref);
        size_t number = slab_block_number(slab, block);
        if (number >= slab->blocks || slab_is_spare(slab, number))
            fit_abort(heap, number < slab->blocks ? FAULT_DOUBLE_FREE : FAULT_INVALID_POINTER,
                      block);
    } else {
        fit_gate(heap, &pool_fit, offset, block);
    }
    lock_drop(&heap->lock);
}

static READS_RACILY size_t bytes_in_bins(const HeapSet *set, unsigned class)
{
    size_t blocks = 0;
    void **first;
    for (const Thread *thread = threads_first(&set->threads); thread; thread = thread->next)
        blocks += thread->capacity ? cache_blocks(thread, class, &first) : 0;
    return blocks * class_sizes[class];
}

static READS_RACILY ClassUsage measure_class(const HeapSet *set, unsigned class)
{
    ClassUsage usage = {.size = class_sizes[class]};
    size_t handed_out = 0;
    FOR_EACH_HEAP (heap, set) {
        handed_out += pool_of(heap)->loose_bytes[class];
        if (class >= SLAB_CLASSES) {
            size_t spare = size_min(large_class(heap, class)->count * usage.size, handed_out);
            handed_out -= spare;
            usage.free_resident += spare;
            continue;
        }
        ClassSlabs slabs = pool_of(heap)->classes[class];
        size_t spare = size_min(slabs.spare, slabs.blocks), bytes = slabs.pages << MAP_PAGE_SHIFT;
        handed_out += (slabs.blocks - spare) * usage.size;
        usage.free_resident += spare * usage.size;
        usage.metadata += bytes - size_min(slabs.blocks * usage.size, bytes);
    }
    usage.cached = size_min(bytes_in_bins(set, class), handed_out);
    usage.live = handed_out - usage.cached;
    return usage;
}

size_t pool_measure_classes(const Heap *first, ClassUsage *out, size_t most)
{
    size_t count = size_min(most, CLASS_COUNT - 1);
    /* By size, so the round classes are merged into the run of the plain ones. */
    for (unsigned i = 0, plain = FIRST_PLAIN, round = 1; i < count; i++) {
        round = round == FIRST_PLAIN ? FIRST_LARGE_ROUND : round;
        bool is_round = round < CLASS_COUNT && class_sizes[round] < class_sizes[plain];
        out[i] = measure_class(first->set, is_round ? round++ : plain++);
    }
    return count;
}

READS_RACILY void pool_measure(const Heap *first, Usage *usage)
{
    FOR_EACH_HEAP (heap, first->set) {
        const Pool *pool = pool_of(heap);
        for (unsigned class = 1; class < SLAB_CLASSES; ++class) {
            ClassSlabs slabs = pool->classes[class];
            size_t bytes = slabs.pages << MAP_PAGE_SHIFT;
            usage->cached += slabs.spare * class_sizes[class];
            usage->headers += bytes - size_min(slabs.blocks * class_sizes[class], bytes);
        }
        for (unsigned class = SLAB_CLASSES; class < CLASS_COUNT; ++class)
            usage->cached += (size_t)large_class(heap, class)->count * class_sizes[class];
        ptrdiff_t remote = LOAD(heap->remote.bytes);
        usage->cached += remote > 0 ? (size_t)remote : 0;
        usage->index += (pool->table.listed_mark >> MAP_PAGE_SHIFT) * sizeof(PageEntry) +
                        (size_t)pool->descriptors_end * DESCRIPTOR_UNIT;
    }
    void **blocks;
    for (const Thread *thread = threads_first(&first->set->threads); thread; thread = thread->next)
        for (unsigned class = 1; thread->capacity && class < CLASS_COUNT; ++class)
            usage->cached += cache_blocks(thread, class, &blocks) * class_sizes[class];
}

/* What a walk of one heap finds, to be compared with its counts. */
typedef struct {
    ClassSlabs classes[SLAB_CLASSES];
    size_t loose_bytes[CLASS_COUNT + 1];
    size_t slabs[SLAB_NEARLY_EMPTY + 1], bytes[SLAB_NEARLY_EMPTY + 1];
    size_t entries, spare_large;
} Census;

static const char *check_slab(const Heap *heap, SlabRef ref, Hole run, Census *census)
{
    const Slab *slab = slab_at(heap, ref);
    size_t size = class_sizes[slab->class], spare = 0;
    if (heap_address(heap, run.start) != slab->start ||
        offset_of(hole_size(run)) != slab_bytes(slab))
        return "a slab is not a block of the index";
    const PageEntry *entry = page_table_entry(&pool_of(heap)->table, offset_of(run.start));
    for (const PageEntry *end = entry + slab->pages; entry < end; entry++, census->entries++)
        if (entry->slab != ref || entry->grid != grid_for(slab->start, slab->class))
            return "an entry disagrees with its slab";
    for (size_t number = 0; number * size < slab_bytes(slab); number++) {
        bool is_spare = number < slab->blocks && slab_is_spare(slab, number);
        spare += is_spare;
        if ((is_spare || number == slab->blocks) && !block_is_marked(slab->start + number * size))
            return "a spare block has lost its mark";
    }
    if (spare != slab->spare)
        return "a slab's spare count is wrong";
    if (slab->level > slab_level_for(slab) || !slab->level != !spare)
        return "a slab is at the wrong level";
    census->classes[slab->class].pages += slab->pages;
    census->classes[slab->class].blocks += slab->blocks;
    census->classes[slab->class].spare += spare;
    census->slabs[slab->level]++;
    census->bytes[slab->level] += slab_bytes(slab);
    return NULL;
}

static const char *check_loose(const Heap *heap, Hole run, Census *census)
{
    size_t size = offset_of(hole_size(run));
    census->loose_bytes[loose_bytes_for(heap, size) - pool_of(heap)->loose_bytes] += size;
    const PageEntry *entry = page_table_entry(&pool_of(heap)->table, offset_of(run.start));
    if (size < MAP_PAGE || !entry || !entry->grid)
        return NULL;
    census->entries++;
    census->spare_large += entry->link != 0;
    return entry->grid == grid_for(heap_address(heap, run.start), class_exactly(size))
               ? NULL
               : "an entry disagrees with its large block";
}

static const char *check_blocks(const Heap *heap, Census *census)
{
    const Leaf *leaves = holes_leaves(&heap->holes);
    const char *fault = NULL;
    for (unsigned i = 0; i < heap->arena.count; i++) {
        const Region *region = &heap->arena.regions[i];
        Granule end = granule_at(region->offset + region->bytes);
        for (Hole run = {0, granule_at(region->offset)}; !fault && run.end < end;) {
            run = leaves_hole_at(leaves, run.end);
            SlabRef ref = slab_find(heap, offset_of(run.start));
            if (!leaves_is_hole(leaves, run.start))
                fault = ref ? check_slab(heap, ref, run, census) : check_loose(heap, run, census);
        }
    }
    const PageTable *table = &pool_of(heap)->table;
    for (size_t offset = 0; !fault && offset < table->listed_mark; offset += MAP_PAGE)
        census->entries -= page_table_entry(table, offset)->grid != 0;
    return fault ? fault : census->entries ? "an entry describes no block" : NULL;
}

/* The length of a ring, or SIZE_MAX if a slab on it is of another class or level. 0 is any class.
 */
static size_t ring_length(const Heap *heap, SlabRef first, RingKind kind, unsigned class,
                          SlabLevel least, SlabLevel most)
{
    size_t length = 0;
    for (SlabRef ref = first; ref; length++) {
        const Slab *slab = slab_at(heap, ref);
        SlabRef next = slab->links[kind].next;
        if ((class && slab->class != class) || slab->level < least || slab->level > most ||
            slab_at(heap, next)->links[kind].previous != ref)
            return SIZE_MAX;
        ref = next == first ? 0 : next;
    }
    return length;
}

/* Also adds up the stacks' bytes. */
static const char *check_stacks(const Heap *heap, Census *census, size_t *bytes)
{
    for (unsigned class = SLAB_CLASSES; class < CLASS_COUNT; ++class) {
        const LargeClass *spare = large_class(heap, class);
        uint32_t link = spare->count ? spare->newest + LINK_FIRST : LINK_END;
        for (size_t i = 0; i < spare->count; i++, census->spare_large--) {
            if (link < LINK_FIRST)
                return "a stack of spare blocks is shorter than its count";
            void *block = heap_address(heap, link - LINK_FIRST);
            const PageEntry *entry =
                page_table_entry(&pool_of(heap)->table, offset_of(link - LINK_FIRST));
            if (entry->grid != grid_for(block, class) || !block_is_marked(block))
                return "a spare large block is of another class, or has lost its mark";
            link = entry->link;
        }
        *bytes += (size_t)spare->count * class_sizes[class];
    }
    return census->spare_large ? "a spare large block is on no stack" : NULL;
}

static const char *check_heap(const Heap *heap)
{
    const Pool *pool = pool_of(heap);
    Census census = {0};
    size_t stacked = 0;
    const char *fault = check_blocks(heap, &census);
    fault = fault ? fault : check_stacks(heap, &census, &stacked);
    if (fault)
        return fault;
    size_t partial = 0, sparse = 0;
    for (unsigned class = 1; class < SLAB_CLASSES; ++class) {
        const ClassSlabs *kept = &pool->classes[class], *seen = &census.classes[class];
        if (kept->pages != seen->pages || kept->blocks != seen->blocks ||
            kept->spare != seen->spare)
            return "a class's counts are wrong";
        partial += ring_length(heap, kept->partial, RING_CLASS, class, SLAB_PARTIAL, SLAB_PARTIAL);
        sparse +=
            ring_length(heap, kept->sparse, RING_CLASS, class, SLAB_SPARSE, SLAB_NEARLY_EMPTY);
    }
    for (unsigned class = 1; class <= CLASS_COUNT; ++class)
        if (pool->loose_bytes[class] != census.loose_bytes[class])
            return "the count of loose bytes is wrong";
    for (SlabLevel level = SLAB_SPARSE; level <= SLAB_NEARLY_EMPTY; level++)
        if (ring_length(heap, pool->by_age[level - SLAB_SPARSE], RING_AGE, 0, level, level) !=
            census.slabs[level])
            return "a slab is missing from its ring by age";
    if (partial != census.slabs[SLAB_PARTIAL] ||
        sparse != census.slabs[SLAB_SPARSE] + census.slabs[SLAB_NEARLY_EMPTY])
        return "a slab with spare blocks is not on its class's ring";
    return pool->sparse_bytes == census.bytes[SLAB_SPARSE] &&
                   heap->reclaim.cached == census.bytes[SLAB_NEARLY_EMPTY] + stacked
               ? NULL
               : "the count of sparse or of cached bytes is wrong";
}

static const char *check_cached(const HeapSet *set, void *block, unsigned class)
{
    size_t offset;
    const Heap *heap = heap_set_find(set, block, &offset);
    if (!heap)
        return "a cached block is in no heap";
    SlabRef ref = slab_find(heap, offset);
    const Slab *slab = ref ? slab_at(heap, ref) : NULL;
    if (slab ? slab->class != class
             : offset_of(heap_peek_block(heap, offset)) != class_sizes[class])
        return "a cached block is not of its bin's class";
    if (slab && slab_is_spare(slab, slab_block_number(slab, block)))
        return "a cached block is also spare";
    return block_is_marked(block) ? NULL : "a cached block has lost its mark";
}

static const char *check_thread(const HeapSet *set, const Thread *thread)
{
    const char *fault = NULL;
    size_t capacity = 0;
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        const BinHistory *history = &pool_cache_of(thread)->history[class];
        void **blocks;
        size_t count = cache_blocks(thread, class, &blocks);
        if (count > history->capacity || history->capacity > history->reserved)
            return "a bin has outgrown its slots";
        capacity += (size_t)history->capacity * class_sizes[class];
        for (size_t i = 0; !fault && i < count; i++)
            fault = check_cached(set, blocks[i], class);
    }
    if (thread->capacity != (thread->cache_state == CACHE_EMPTIED ? 0 : capacity))
        return "a thread's bins are larger than its share of the budget";
    return fault;
}

const char *pool_check(const Heap *first)
{
    const char *fault = NULL;
    FOR_EACH_HEAP (heap, first->set)
        fault = fault ? fault : check_heap(heap);
    for (const Thread *thread = first->set->threads.all; !fault && thread; thread = thread->next)
        fault = check_thread(first->set, thread);
    return fault;
}
