#include "preload/guard/slots.h"

#include "preload/guard/protection.h"
#include "preload/observe/sampling/bump.h"
#include "src/os/os.h"

#include <string.h>

enum { CLASSES_MAX = 16, CLASS_SLOTS_MIN = 4 };
/* The set takes at most this part of a limit on addresses. */
enum { ADDRESS_SHARE = 8 };
/* No ASCII, no part of UTF-8, and neither 0 nor -1. */
enum { FILL = 0xfa };

typedef struct {
    Slot *slots;
    size_t count, stride;
    size_t cursor, live; /* both atomic; the cursor never wraps */
} Class;

Range slots_range;

static Class classes[CLASSES_MAX];
static size_t class_count, span, page;
static size_t live, live_most;
static bool is_ending;

bool slots_open(size_t class_bytes, size_t slack_bytes)
{
    page = os_page_size();
    live_most = slack_bytes / page;
    size_t most = protection_address_limit() / ADDRESS_SHARE / CLASSES_MAX;
    span = size_min(class_bytes, bit_at(bit_highest(most | 1)));
    size_t count = span / (2 * page);
    Slot *slots = count >= CLASS_SLOTS_MIN ? bump_table(2 * count * sizeof *slots) : NULL;
    for (; slots && count >= CLASS_SLOTS_MIN && class_count < CLASSES_MAX; count /= 2) {
        classes[class_count++] = (Class){.slots = slots, .count = count, .stride = span / count};
        slots += count;
    }
    /* One more page is the guard above the last slot. */
    size_t bytes = class_count * span + page;
    size_t start = slots ? (size_t)protection_reserve(bytes) : 0;
    if (start)
        slots_range = (Range){start, start + bytes};
    return start;
}

static Class *class_for(size_t size, size_t alignment)
{
    if (size > span || alignment > span)
        return NULL;
    size_t bytes = page + size_max(size, 1) + (alignment > page ? alignment : 0);
    size_t index = bit_ceiling(bytes) - bit_ceiling(2 * page);
    return index < class_count ? &classes[index] : NULL;
}

/* The page above the last slot counts as a part of it. */
static size_t offset_of(const void *address)
{
    return size_min((size_t)address - slots_range.start, class_count * span - 1);
}

static Class *class_at(const void *address)
{
    return &classes[offset_of(address) / span];
}

Slot *slot_at(const void *address)
{
    const Class *class = class_at(address);
    return &class->slots[offset_of(address) % span / class->stride];
}

static Range range_of(const Class *class, const Slot *slot)
{
    size_t start = slots_range.start + (size_t)(class - classes) * span +
                   (size_t)(slot - class->slots) * class->stride;
    return (Range){start, start + class->stride};
}

static Range pages_of(const Slot *slot)
{
    size_t start = (size_t)slot->block;
    return (Range){align_down(start, page), align_up(start + size_max(slot->size, 1), page)};
}

static size_t room_within(size_t used, size_t most)
{
    return used < most ? ROOM_FULL - used * ROOM_FULL / most : 0;
}

size_t slots_room(size_t size, size_t alignment)
{
    const Class *class = class_for(size, alignment);
    return class ? size_min(room_within(LOAD(class->live), class->count),
                            room_within(LOAD(live), size_min(live_most, protection_open_most())))
                 : 0;
}

static bool change_state(Slot *slot, SlotState from, SlotState to)
{
    /* Sequentially consistent for slots_find_damaged, and an acquire of what the slot holds. */
    return __atomic_compare_exchange_n(&slot->state, &from, to, false, __ATOMIC_SEQ_CST,
                                       __ATOMIC_RELAXED);
}

/* A slot that was freed just ahead of the cursor is left for the next round. */
static Slot *find_free(Class *class)
{
    for (size_t tries = 0; tries < 2 * class->count; tries++) {
        size_t turn = __atomic_fetch_add(&class->cursor, 1, __ATOMIC_RELAXED);
        Slot *slot = &class->slots[turn & (class->count - 1)];
        SlotState state = ACQUIRE(slot->state); /* pairs with the release in slot_close */
        if ((state == SLOT_UNUSED ||
             (state == SLOT_FREED && LOAD(slot->freed_at) + class->count / 2 <= turn)) &&
            change_state(slot, state, SLOT_OPENING))
            return slot;
    }
    return NULL;
}

static void count_live(Class *class, size_t change)
{
    __atomic_add_fetch(&class->live, change, __ATOMIC_RELAXED);
    __atomic_add_fetch(&live, change, __ATOMIC_RELAXED);
}

Slot *slots_take(size_t size, size_t alignment, bool lies_below)
{
    Class *class = class_for(size, alignment);
    Slot *slot = find_free(class);
    if (!slot)
        return NULL;
    Range range = range_of(class, slot);
    size_t start = lies_below ? align_up(range.start + page, alignment)
                              : align_down(range.end - size_max(size, 1), alignment);
    slot->block = (char *)start;
    slot->size = size;
    slot->owns_pages = alignment >= page;
    slot->allocation.depth = slot->release.depth = 0;
    Range pages = pages_of(slot);
    if (!protection_open(range, pages, &slot->has_markers)) {
        PUBLISH(slot->state, SLOT_UNUSED); /* pairs with the acquire in find_free */
        return NULL;
    }
    memset((void *)pages.start, FILL, start - pages.start);
    memset(slot->block + size, FILL, pages.end - start - size);
    count_live(class, 1);
    PUBLISH(slot->state, SLOT_LIVE); /* pairs with the acquire in change_state */
    return slot;
}

bool slot_claim(Slot *slot)
{
    return change_state(slot, SLOT_LIVE, SLOT_CLOSING);
}

/* A slot that stays open is never used again. */
void slot_close(Slot *slot)
{
    Class *class = class_at(slot->block);
    if (__atomic_load_n(&is_ending, __ATOMIC_SEQ_CST) ||
        !protection_close(range_of(class, slot), pages_of(slot), &slot->has_markers))
        return;
    STORE(slot->freed_at, LOAD(class->cursor));
    count_live(class, -1);
    PUBLISH(slot->state, SLOT_FREED); /* pairs with the acquire in find_free */
}

static size_t distance_to(const Slot *slot, const char *address)
{
    if (ACQUIRE(slot->state) < SLOT_LIVE)
        return SIZE_MAX;
    if (address < slot->block)
        return (size_t)(slot->block - address);
    size_t offset = (size_t)(address - slot->block);
    return offset - size_min(offset, slot->size);
}

const Slot *slot_near(const void *address)
{
    const Slot *slot = slot_at(address);
    Range pages = pages_of(slot);
    if (ACQUIRE(slot->state) == SLOT_LIVE &&
        (size_t)address - pages.start < pages.end - pages.start)
        return NULL;
    /* The slots of all classes are one array, in the order of their addresses. */
    if (slot > classes[0].slots && distance_to(slot - 1, address) < distance_to(slot, address))
        slot--;
    return distance_to(slot, address) < SIZE_MAX ? slot : NULL;
}

static bool is_filled(const char *start, const char *end)
{
    return start == end || (*start == (char)FILL && !memcmp(start, start + 1, end - start - 1));
}

const char *slot_damage(const Slot *slot)
{
    Range pages = pages_of(slot);
    const char *after = slot->block + slot->size, *before = slot->block - 1;
    if (!is_filled(after, (const char *)pages.end)) {
        while (after < (const char *)pages.end - 1 && *after == (char)FILL)
            after++;
        return after;
    }
    if (is_filled((const char *)pages.start, slot->block))
        return NULL;
    while (before > (const char *)pages.start && *before == (char)FILL)
        before--;
    return before;
}

/* A thread that frees a block meanwhile has either claimed its slot, or sees `is_ending`. */
const Slot *slots_find_damaged(void)
{
    __atomic_store_n(&is_ending, true, __ATOMIC_SEQ_CST);
    for (const Class *each = classes; each < classes + class_count; each++)
        for (size_t i = 0; i < size_min(each->count, LOAD(each->cursor)); i++) {
            const Slot *slot = &each->slots[i];
            if (__atomic_load_n(&slot->state, __ATOMIC_SEQ_CST) == SLOT_LIVE && !slot->owns_pages &&
                slot_damage(slot))
                return slot;
        }
    return NULL;
}
