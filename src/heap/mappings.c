#include "src/heap/mappings.h"

#include "src/heap/heap_set.h"
#include "src/os/os.h"
#include "src/tuning.h"

/* Neighbouring mappings get neighbouring slots, so few pages of the table are touched. */
enum { SLOTS = 32768, SLOTS_USED_MAX = SLOTS - SLOTS / 8, HASH_SHIFT = 20 };
_Static_assert(MAPPINGS_MAX < SLOTS_USED_MAX, "some slots are left for calls during a fork");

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

static void enter(Mappings *mappings, void *block, size_t bytes, MappingKind kind)
{
    size_t probe = 0, longest = LOAD(mappings->longest_probe);
    while (!swap_key(slot_at(mappings, block, probe), 0, (size_t)block + kind))
        probe++;
    STORE(slot_at(mappings, block, probe)->bytes, bytes);
    while (probe > longest &&
           !__atomic_compare_exchange_n(&mappings->longest_probe, &longest, probe, true,
                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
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

/*
 * A mapping is advised as a whole or not at all, because mremap cannot move one that is split.
 * `filled` is the part that has been the program's already, and is then the best evidence there is.
 */
static void advise(Mappings *mappings, void *block, size_t bytes, size_t filled)
{
    HeapSet *set = mappings->set;
    Evidence *evidence = &mappings->evidence;
    bool wanted = set->options.huge == HUGE_ALWAYS;
    if (bytes < set->huge_page)
        return;
    if (set->options.huge == HUGE_AUTO && lock_try(&mappings->evidence_lock)) {
        if (filled)
            *evidence =
                (Evidence){{(size_t)block, (size_t)block + filled}, .credit = evidence->credit};
        evidence_probe(evidence, NULL, LOAD(set->footprint) - bytes);
        size_t allowance = evidence_allowance(evidence, set->huge_page);
        wanted = allowance && bytes - filled <= allowance + filled;
        evidence->sample = (Range){(size_t)block + filled, (size_t)block + bytes};
        evidence->advised = wanted ? bytes - filled : 0;
        lock_drop(&mappings->evidence_lock);
    }
    os_advise_huge(block, bytes, wanted);
}

void *mappings_allocate(Mappings *mappings, size_t size, size_t alignment, MappingKind kind)
{
    size_t bytes = align_up(size_max(size, 1), os_page_size());
    size_t most = lock_refused ? SLOTS_USED_MAX : LOAD(mappings->most);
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
    enter(mappings, block, bytes, kind);
    advise(mappings, block, bytes, 0);
    return block;
}

size_t mappings_usable(const Mappings *mappings, const void *block, MappingKind kind)
{
    const MappingSlot *slot = find(mappings, block, kind);
    return slot ? LOAD(slot->bytes) : 0;
}

/* The last chance to see whether the program filled it. */
static void probe_before_free(Mappings *mappings, const void *block, size_t bytes)
{
    if (mappings->set->options.huge != HUGE_AUTO || !lock_try(&mappings->evidence_lock))
        return;
    if (mappings->evidence.sample.start - (size_t)block < bytes)
        evidence_probe(&mappings->evidence, NULL, LOAD(mappings->set->footprint));
    lock_drop(&mappings->evidence_lock);
}

bool mappings_free(Mappings *mappings, void *block, MappingKind kind)
{
    MappingSlot *slot = find(mappings, block, kind);
    size_t bytes = slot ? LOAD(slot->bytes) : 0;
    if (!slot || !swap_key(slot, (size_t)block + kind, 0))
        return false;
    probe_before_free(mappings, block, bytes);
    if (!LOAD(mappings->is_fixed) && bytes >= LOAD(mappings->threshold) &&
        bytes < MAPPING_THRESHOLD_MAX)
        STORE(mappings->threshold, bytes + 1);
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
    /* Out of the table first: once the block has moved, another thread may get its address. */
    swap_key(find(mappings, block, MAPPING_BLOCK), (size_t)block, 0);
    void *moved = os_remap(block, old_bytes, bytes);
    enter(mappings, moved ? moved : block, moved ? bytes : old_bytes, MAPPING_BLOCK);
    refund(mappings, moved ? old_bytes + more - bytes : more);
    if (moved && more)
        advise(mappings, moved, bytes, old_bytes);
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
