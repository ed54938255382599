#include "src/heap/mappings.h"

#include "src/heap/heap_set.h"
#include "src/heap/huge.h"
#include "src/os/os.h"

/* Neighbouring mappings get neighbouring slots, so few pages of the table are touched. */
enum { SLOTS = 32768, SLOTS_USED_MAX = SLOTS - SLOTS / 8, HASH_SHIFT = 18 };
_Static_assert(MAPPINGS_SETTABLE < SLOTS_USED_MAX, "some slots are left for calls during a fork");

void mappings_open(Mappings *mappings, HeapSet *set)
{
    *mappings = (Mappings){.threshold = MAPPING_THRESHOLD_MIN, .most = MAPPINGS_MAX, .set = set};
}

void mappings_close(Mappings *mappings)
{
    if (!mappings->slots)
        return;
    for (MappingSlot *slot = mappings->slots; mappings->count && slot < mappings->slots + SLOTS;
         slot++)
        if (slot->key)
            os_unmap((void *)align_down(slot->key, BLOCK_ALIGNMENT), slot->bytes);
    os_unmap(mappings->slots, SLOTS * sizeof(MappingSlot));
}

static bool have_slots(Mappings *mappings)
{
    MappingSlot *none = NULL;
    if (LOAD(mappings->slots))
        return true;
    MappingSlot *slots = os_map(NULL, SLOTS * sizeof *slots);
    if (slots && !__atomic_compare_exchange_n(&mappings->slots, &none, slots, false,
                                              __ATOMIC_RELAXED, __ATOMIC_RELAXED))
        os_unmap(slots, SLOTS * sizeof *slots);
    return slots;
}

static MappingSlot *slot_at(const Mappings *mappings, const void *block, size_t probe)
{
    return &LOAD(mappings->slots)[(((size_t)block >> HASH_SHIFT) + probe) % SLOTS];
}

/* Whoever was handed a block also sees its slot, so these need no ordering of their own. */
static MappingSlot *find(const Mappings *mappings, const void *block, MappingKind kind)
{
    if (!LOAD(mappings->slots) || !block || (size_t)block % BLOCK_ALIGNMENT)
        return NULL;
    for (size_t probe = 0; probe <= LOAD(mappings->longest_probe); probe++)
        if (LOAD(slot_at(mappings, block, probe)->key) == (size_t)block + kind)
            return slot_at(mappings, block, probe);
    return NULL;
}

static bool swap_key(MappingSlot *slot, size_t from, size_t to)
{
    /* The release of a slot pairs with the acquire of whoever fills it next. */
    return __atomic_compare_exchange_n(&slot->key, &from, to, false, __ATOMIC_ACQ_REL,
                                       __ATOMIC_RELAXED);
}

static void raise_to(size_t *most, size_t value)
{
    for (size_t seen = LOAD(*most); seen < value;)
        if (__atomic_compare_exchange_n(most, &seen, value, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            return;
}

static void enter(Mappings *mappings, void *block, MappingKind kind, size_t bytes,
                  size_t first_bytes)
{
    size_t probe = 0;
    while (!swap_key(slot_at(mappings, block, probe), 0, (size_t)block + kind))
        probe++;
    STORE(slot_at(mappings, block, probe)->bytes, bytes);
    STORE(slot_at(mappings, block, probe)->first_bytes, first_bytes);
    raise_to(&mappings->longest_probe, probe);
    raise_to(&mappings->peak_count, LOAD(mappings->count));
    raise_to(&mappings->peak_bytes, LOAD(mappings->bytes));
}

static bool charge(Mappings *mappings, size_t bytes)
{
    if (!heap_set_charge(mappings->set, bytes))
        return false;
    __atomic_add_fetch(&mappings->bytes, bytes, __ATOMIC_RELAXED);
    return true;
}

static void refund(Mappings *mappings, size_t bytes)
{
    __atomic_sub_fetch(&mappings->bytes, bytes, __ATOMIC_RELAXED);
    heap_set_refund(mappings->set, bytes);
}

/* A mapping is advised as a whole or not at all, because mremap cannot move one that is split. */
static void advise(const HeapSet *set, void *block, size_t bytes, bool keeps_growing)
{
    bool is_trusted = set->options.huge == HUGE_AUTO && keeps_growing && huge_trusts(set, bytes);
    if (bytes >= set->huge_page)
        os_advise_huge(block, bytes, is_trusted || set->options.huge == HUGE_ALWAYS);
}

void *mappings_allocate(Mappings *mappings, size_t size, size_t alignment, MappingKind kind)
{
    size_t bytes = align_up(size_max(size, 1), os_page_size());
    size_t most = locker.was_refused ? SLOTS_USED_MAX : LOAD(mappings->most);
    void *block = NULL;
    if (__atomic_add_fetch(&mappings->count, 1, __ATOMIC_RELAXED) <= most && have_slots(mappings) &&
        charge(mappings, bytes)) {
        block = os_map_aligned(bytes, alignment);
        if (!block)
            refund(mappings, bytes);
    }
    if (!block) {
        __atomic_sub_fetch(&mappings->count, 1, __ATOMIC_RELAXED);
        return NULL;
    }
    enter(mappings, block, kind, bytes, bytes);
    advise(mappings->set, block, bytes, false);
    return block;
}

size_t mappings_usable(const Mappings *mappings, const void *block, MappingKind kind)
{
    const MappingSlot *slot = find(mappings, block, kind);
    return slot ? LOAD(slot->bytes) : 0;
}

bool mappings_free(Mappings *mappings, void *block, MappingKind kind)
{
    MappingSlot *slot = find(mappings, block, kind);
    size_t bytes = slot ? LOAD(slot->bytes) : 0;
    if (!slot || !swap_key(slot, (size_t)block + kind, 0))
        return false;
    if (!LOAD(mappings->is_fixed) && bytes >= LOAD(mappings->threshold) &&
        bytes < MAPPING_THRESHOLD_MAX) {
        /* Well past it, or sizes that vary would each be mapped once on the way up. */
        raise_to(&mappings->threshold, size_min(bytes + bytes / 2, MAPPING_THRESHOLD_MAX));
        raise_to(&mappings->set->reused_size, LOAD(mappings->threshold));
    }
    /* Unmapping can be refused when it would split a mapping; the pages still go back. */
    if (!os_unmap(block, bytes))
        os_discard(block, bytes);
    refund(mappings, bytes);
    __atomic_sub_fetch(&mappings->count, 1, __ATOMIC_RELAXED);
    return true;
}

static void *remap(Mappings *mappings, void *block, size_t old_bytes, size_t bytes)
{
    size_t more = bytes - size_min(old_bytes, bytes);
    if (!charge(mappings, more))
        return NULL;
    MappingSlot *slot = find(mappings, block, MAPPING_BLOCK);
    size_t first_bytes = LOAD(slot->first_bytes);
    /* Out of the table first: once the block has moved, another thread may get its address. */
    swap_key(slot, (size_t)block, 0);
    void *moved = os_remap(block, old_bytes, bytes);
    refund(mappings, moved ? old_bytes + more - bytes : more);
    enter(mappings, moved ? moved : block, MAPPING_BLOCK, moved ? bytes : old_bytes, first_bytes);
    /* A block that has doubled already, and grows by no more than it holds, is being filled. */
    if (moved && more)
        advise(mappings->set, moved, bytes, old_bytes >= 2 * first_bytes && more <= old_bytes);
    return moved;
}

void *mappings_resize(Mappings *mappings, void *block, size_t size)
{
    size_t bytes = align_up(size, os_page_size());
    size_t old_bytes = mappings_usable(mappings, block, MAPPING_BLOCK);
    /* Room to grow into costs only addresses, and spares a system call on every small step. */
    size_t roomy = align_up(old_bytes + old_bytes / 8, os_page_size());
    void *moved = NULL;
    if (bytes <= old_bytes && bytes > old_bytes - old_bytes / 8)
        return block;
    if (bytes > old_bytes && bytes < roomy && !mappings->set->options.limit)
        moved = remap(mappings, block, old_bytes, roomy);
    return moved ? moved : remap(mappings, block, old_bytes, bytes);
}
