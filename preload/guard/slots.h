/*
 * The bounded set of slots that guarded blocks lie in. Only the pages under a live block are
 * accessible, and what the block leaves of them, its slack, is filled.
 *
 *     a slot   [ guard | closed | closed | slack, block ] [ guard | ...
 *     a class  [ slot | slot | slot | slot | ... ]
 *
 * Every class spans the same bytes, in slots twice as long as those of the class before. A cursor
 * goes round each class, so the slot that it takes is one that was freed long ago. Nothing here
 * takes a lock: a slot that a fork leaves opening or closing is simply lost to the child.
 */
#ifndef FITALLOC_GUARD_SLOTS_H
#define FITALLOC_GUARD_SLOTS_H

#include "src/base.h"

enum { EVENT_FRAMES = 31 };

/* An allocation, a free or an access. */
typedef struct {
    uint32_t thread, depth;
    uintptr_t frames[EVENT_FRAMES]; /* return addresses, the innermost first */
} Event;

typedef enum { SLOT_UNUSED, SLOT_OPENING, SLOT_LIVE, SLOT_CLOSING, SLOT_FREED } SlotState;

typedef struct {
    SlotState state; /* whoever makes it opening or closing may write the rest */
    bool has_markers;
    bool owns_pages; /* as from valloc, so the program may have protected the slack too */
    size_t freed_at; /* by the class's cursor */
    char *block;
    size_t size;
    struct GuardSite *site;
    Event allocation, release;
} Slot;

/* The addresses of all slots; empty while the guard is off. */
extern HIDDEN Range slots_range;

/*
 * `class_bytes` is a power of two, and shrinks to suit `ulimit -v`. Each live block counts as a
 * page of `slack_bytes`. False when memory ends.
 */
bool slots_open(size_t class_bytes, size_t slack_bytes);

enum { ROOM_FULL = 16 };
/* How much of the set is free for such a block: from 0, for none, to ROOM_FULL. */
size_t slots_room(size_t size, size_t alignment);

/* A live slot with a block of zeros, or NULL. There must be room, as slots_room says. */
Slot *slots_take(size_t size, size_t alignment, bool lies_below);
/* Makes a live slot the caller's to close. False if it is not live. */
bool slot_claim(Slot *slot);
void slot_close(Slot *slot);

/* The slot that holds an address of slots_range, in any state. */
Slot *slot_at(const void *address);
/* The slot whose block lies nearest. NULL if there is none, or if a live block has the page. */
const Slot *slot_near(const void *address);
/* The overwritten byte of the slack that is nearest to the block, or NULL. */
const char *slot_damage(const Slot *slot);
/* A live slot with such a byte, or NULL. From then on, no slot closes. */
const Slot *slots_find_damaged(void);

INLINE bool slots_hold(const void *address)
{
    return UNLIKELY((size_t)address < slots_range.end && (size_t)address >= slots_range.start);
}

#endif
