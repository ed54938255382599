#include "policies/pool/audit.h"

#include "policies/pool/cache.h"

/* The first slab at or after a granule, which is then moved past it. */
static const Slab *next_slab(const Heap *heap, size_t *granule)
{
    const SlabEntry *entries = slabs_of(heap)->entries.at;
    size_t end = size_min(heap->holes.end, slabs_of(heap)->covered >> POOL_SHIFT);
    for (; *granule < end; ++*granule) {
        const Slab *slab = entry_slab(&entries[*granule]);
        if (slab) {
            *granule += slab->granules;
            return slab;
        }
    }
    return NULL;
}

static void *letter_at(const Mailbox *mailbox, uint32_t place)
{
    return ACQUIRE(mailbox->slots[(mailbox->emptied + place) % MAILBOX_SLOTS]);
}

static bool owner_holds(Owner *owner, const Slab *slab, const void *block)
{
    size_t number = slab_block_number(slab, block);
    lock_take(&owner->thread.lock);
    bool found = number == SIZE_MAX || slab_is_spare(slab, number);
    for (uint32_t i = mailbox_length(&owner->mailbox); !found && i--;)
        found = letter_at(&owner->mailbox, i) == block;
    lock_drop(&owner->thread.lock);
    return found;
}

bool pool_holds_free(const Heap *heap, const Slab *slab, const void *block)
{
    for (const Thread *thread = ACQUIRE(heap->threads.all); thread; thread = thread->next) {
        const Bin *bin = &((const PoolThread *)thread)->cache.bins[slab->class];
        for (uint32_t i = ACQUIRE(bin->count); i--;)
            if (LOAD(ACQUIRE(bin->slots)[i]) == block)
                return true;
    }
    return owner_holds(slab->owner, slab, block);
}

void pool_measure(const Heap *heap, Usage *usage)
{
    size_t granule = 0;
    for (const Slab *slab; (slab = next_slab(heap, &granule));) {
        const Class *class = &classes[slab->class];
        usage->cached += (size_t)slab->spare * class->size;
        usage->headers += slab_bytes(slab) - (size_t)slab->blocks * class->size;
    }
    usage->index += granule * sizeof(SlabEntry) + slabs_of(heap)->descriptor_bytes;
    for (const Thread *record = heap->threads.all; record; record = record->next) {
        const PoolThread *thread = (const PoolThread *)record;
        for (unsigned class = 1; class < CLASS_COUNT; ++class)
            usage->cached += (size_t)LOAD(thread->cache.bins[class].count) * classes[class].size;
        for (uint32_t i = mailbox_length(&thread->owner.mailbox); i--;) {
            const Slab *slab = slabs_find(heap, letter_at(&thread->owner.mailbox, i));
            usage->cached += slab ? classes[slab->class].size : 0;
        }
    }
}

static const char *check_slab(const Heap *heap, const Slab *slab, size_t first)
{
    const Class *class = &classes[slab->class];
    if (arena_offset(&heap->arena, slab->start) != first << POOL_SHIFT ||
        !holes_is_block(&heap->holes, first) ||
        holes_block_size(&heap->holes, (Granule)first) != slab->granules)
        return "a slab is not a block of the index";
    const SlabEntry *entry = slabs_entry(heap, first << POOL_SHIFT);
    for (const SlabEntry *end = entry + slab->granules; entry < end; entry++)
        if (entry_slab(entry) != slab || entry->class != slab->class ||
            entry->limit > slab->carved * class->step)
            return "an entry disagrees with its slab";
    size_t returned = 0;
    for (size_t word = 0; word < slab_words(class); word++)
        for (uint64_t bits = slab->bits[word]; bits; bits &= bits - 1, returned++) {
            size_t number = 64 * word + bit_lowest(bits);
            if (number >= slab->carved)
                return "a block has come back that was never carved";
            if (!block_is_marked(slab->start + number * class->size, heap->key))
                return "a spare block has lost its mark";
        }
    return slab->spare == returned + slab->blocks - slab->carved ? NULL
                                                                 : "a slab's spare count is wrong";
}

/* A block in a bin of `class`, or in the mail when that is 0. */
static const char *check_cached(const Heap *heap, void *block, unsigned class)
{
    const Slab *slab = slabs_find(heap, block);
    if (!slab || (class && slab->class != class))
        return "a cached block is in no slab of its class";
    size_t number = slab_block_number(slab, block);
    if (number == SIZE_MAX)
        return "a cached block was never carved";
    if (slab_is_spare(slab, number))
        return "a cached block is also spare";
    return block_is_marked(block, heap->key) ? NULL : "a cached block has lost its mark";
}

static const char *check_lists(const Owner *owner, size_t *listed)
{
    size_t empty_bytes = 0;
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        const Slab *first = owner->partial[class];
        for (const Slab *slab = first; slab; slab = slab->next == first ? NULL : slab->next) {
            if (slab->owner != owner || slab->class != class || slab->next->previous != slab ||
                !slab->spare || slab->spare == slab->blocks)
                return "a slab is wrongly among the partial ones";
            ++*listed;
        }
        for (const Slab *slab = owner->empty[class]; slab; slab = slab->next, ++*listed) {
            if (slab->owner != owner || slab->spare != slab->blocks)
                return "a slab is wrongly among the empty ones";
            empty_bytes += slab_bytes(slab);
        }
    }
    return empty_bytes == owner->empty_bytes ? NULL : "the count of empty bytes is wrong";
}

static const char *check_thread(const Heap *heap, const PoolThread *thread, size_t *listed)
{
    const char *fault = check_lists(&thread->owner, listed);
    for (unsigned class = 1; class < CLASS_COUNT; ++class) {
        const Bin *bin = &thread->cache.bins[class];
        if (bin->count > bin->capacity ||
            bin->capacity > thread->capacities.history[class].reserved)
            return "a bin has outgrown its slots";
        for (uint32_t i = 0; !fault && i < bin->count; i++)
            fault = check_cached(heap, bin->slots[i], class);
    }
    for (uint32_t i = mailbox_length(&thread->owner.mailbox); !fault && i--;)
        fault = check_cached(heap, letter_at(&thread->owner.mailbox, i), 0);
    return fault;
}

const char *pool_check(const Heap *heap)
{
    const char *fault = NULL;
    size_t granule = 0, with_spare = 0, listed = 0;
    for (const Slab *slab; !fault && (slab = next_slab(heap, &granule));) {
        fault = check_slab(heap, slab, granule - slab->granules);
        with_spare += slab->spare > 0;
    }
    for (const Thread *thread = heap->threads.all; !fault && thread; thread = thread->next)
        fault = check_thread(heap, (const PoolThread *)thread, &listed);
    return fault || listed == with_spare ? fault : "a slab with spare blocks is on no list";
}
