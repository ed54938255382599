#include "preload/guard/guard.h"

#include "preload/guard/choice.h"
#include "preload/guard/finding.h"
#include "preload/guard/handler.h"
#include "preload/guard/ledger.h"
#include "preload/guard/setting.h"
#include "preload/observe/sampling/unwind.h"
#include "src/heap/heap_set.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* With 4 KiB pages: 256 one-page slots and 128 live blocks, or in a check 65,536 and 49,152. */
#define SAMPLED_CLASS_BYTES (2 * MIB)
#define SAMPLED_SLACK_BYTES (512 * KIB)
#define CHECKED_CLASS_BYTES (512 * MIB)
#define CHECKED_SLACK_BYTES (192 * MIB)

THREAD_LOCAL bool guard_is_offered;

static Allocator *heap;
static Place place;
static bool is_check;
/* The program may have wrapped the clock or sigaction with code that allocates. */
static THREAD_LOCAL bool is_at_work;

/* 0 if the guard is off. */
static size_t read_rate(const char *text)
{
    size_t rate = 0;
    if (!text || settings_name_matches(text, "0") ||
        (settings_parse_size(text, &rate) && rate <= GUARD_RATE_MAX))
        return rate;
    message_print("FITALLOC_GUARD \"", text,
                  "\" is not a whole number up to 1000000000, such as 50000; guarding nothing",
                  NULL);
    return 0;
}

static void load_unwinder(void)
{
    const char *cause = unwind_load();
    if (cause)
        message_print("the guard has no unwinder, so each stack will have one frame: ", cause,
                      NULL);
}

static Place read_place(const char *text)
{
    Place named = PLACE_MIXED;
    if (text && !place_named(text, &named))
        message_print("unknown FITALLOC_GUARD_PLACE \"", text,
                      "\" (choose from " PLACE_NAMES "); using mixed", NULL);
    return named;
}

/* False when memory ends. The slots come last, as they turn the guard on. */
static bool open_parts(size_t rate)
{
    if (is_check)
        return choice_open(RATE_CHECK) && slots_open(CHECKED_CLASS_BYTES, CHECKED_SLACK_BYTES);
    return choice_open(rate) && slots_open(SAMPLED_CLASS_BYTES, SAMPLED_SLACK_BYTES);
}

void guard_start(Allocator *allocator, const char *(*setting)(const char *name))
{
    const char *ledger = setting(LEDGER_VARIABLE);
    size_t rate = read_rate(setting("FITALLOC_GUARD"));
    if (!ledger && !rate)
        return;
    int saved = errno;
    heap = allocator;
    is_check = ledger;
    place = read_place(setting("FITALLOC_GUARD_PLACE"));
    load_unwinder();
    if (!open_parts(rate))
        message_print("no memory for the guard's slots; guarding nothing", NULL);
    else if (ledger && !ledger_open(ledger))
        message_print("cannot reach 'fitalloc check' through \"", ledger,
                      "\", so it will not hear of a mistake in this process", NULL);
    local_tick_after(0, heap->set.options.watched);
    errno = saved;
}

static _Noreturn void abort_over(const Slot *slot, Deed deed, const void *address, void *caller)
{
    finding_report(slot, deed, address, (uintptr_t)caller);
    abort();
}

void guard_finish(void)
{
    const Slot *slot = is_check && guard_is_on() ? slots_find_damaged() : NULL;
    if (slot)
        abort_over(slot, DEED_WRITE_BEFORE_EXIT, slot_damage(slot), NULL);
}

void guard_tick(void)
{
    guard_is_offered = choice_offers(heap->set.options.watched) && !is_at_work;
}

/* To the statistics and to FITALLOC_LIMIT, a guarded block is one with a mapping of its own. */
static size_t counted(size_t size)
{
    return size_max(size, 1);
}

static void refund(size_t size)
{
    __atomic_sub_fetch(&heap->mappings.bytes, counted(size), __ATOMIC_RELAXED);
    heap_set_refund(&heap->set, counted(size));
}

static bool charge(size_t size)
{
    if (!heap_set_charge(&heap->set, counted(size)))
        return false;
    __atomic_add_fetch(&heap->mappings.bytes, counted(size), __ATOMIC_RELAXED);
    return true;
}

/* An object's alignment divides its size, so a tight block still suits any one type or array. */
static size_t alignment_for(size_t size, size_t asked)
{
    size_t natural =
        place == PLACE_TIGHT ? bit_at(bit_lowest(size | BLOCK_ALIGNMENT)) : BLOCK_ALIGNMENT;
    return size_max(asked, natural);
}

static void *take(GuardSite *site, size_t size, size_t alignment, void *caller)
{
    if (!charge(size))
        return NULL;
    bool lies_below = place == PLACE_MIXED ? choice_lies_below(site) : place == PLACE_BELOW;
    Slot *slot = slots_take(size, alignment, lies_below);
    if (!slot) {
        refund(size);
        return NULL;
    }
    slot->site = site;
    choice_note_taken(slot);
    event_record(&slot->allocation, (uintptr_t)caller);
    handler_arm();
    return slot->block;
}

void *guard_allocate(size_t size, size_t alignment, void *caller)
{
    guard_is_offered = false;
    is_at_work = true;
    alignment = alignment_for(size, alignment);
    GuardSite *site = choice_admit(size, alignment, (uintptr_t)caller);
    void *block = NULL;
    if (site) {
        int saved = errno;
        uint64_t began = choice_begin_work();
        block = take(site, size, alignment, caller);
        choice_end_work(began);
        errno = saved;
    }
    ledger_count(block);
    is_at_work = false;
    return block;
}

/* The gate. */
static Slot *live_slot(void *block, Deed deed, void *caller)
{
    Slot *slot = slot_at(block);
    /* Pairs with the release in slots_take or slot_close. */
    SlotState state = ACQUIRE(slot->state);
    if (state < SLOT_LIVE)
        message_abort(FAULT_INVALID_POINTER, block);
    if (state != SLOT_LIVE || slot->block != block)
        abort_over(slot, deed, block, caller);
    return slot;
}

void guard_release(void *block, void *caller)
{
    Slot *slot = live_slot(block, DEED_FREE, caller);
    if (!slot_claim(slot))
        abort_over(slot, DEED_FREE, block, caller);
    int saved = errno;
    bool was_at_work = is_at_work;
    is_at_work = true;
    uint64_t began = choice_begin_work();
    event_record(&slot->release, (uintptr_t)caller);
    const char *damage = slot_damage(slot);
    if (damage)
        abort_over(slot, DEED_WRITE_BEFORE_FREE, damage, caller);
    refund(slot->size);
    choice_note_freed(slot);
    handler_arm();
    slot_close(slot);
    choice_end_work(began);
    is_at_work = was_at_work;
    errno = saved;
}

size_t guard_usable(void *block, void *caller)
{
    return live_slot(block, DEED_MEASURE, caller)->size;
}

size_t guard_counted_size(const void *block)
{
    const Slot *slot = slots_hold(block) ? slot_at(block) : NULL;
    return slot && LOAD(slot->state) == SLOT_LIVE ? counted(slot->size) : 0;
}

/* To copy a large block for each small step takes quadratic time, which only a check bounds. */
static bool creeps(size_t usable, size_t size)
{
    return !is_check && usable >= 64 * KIB && size >= usable - usable / 8 &&
           size <= usable + usable / 8;
}

/* A guarded block always moves, so that a pointer kept across realloc is caught. */
void *guard_move(void *block, size_t size, void *caller)
{
    bool is_guarded = slots_hold(block), is_offered = guard_is_offered;
    guard_is_offered = false;
    if (!is_guarded && !is_offered)
        return allocator_reallocate(heap, block, size);
    size_t usable =
        is_guarded ? live_slot(block, DEED_FREE, caller)->size : allocator_usable(heap, block);
    if (!is_guarded && !usable)
        return ALLOCATOR_FOREIGN;
    void *moved = is_offered && !creeps(usable, size) ? guard_allocate(size, 0, caller) : NULL;
    if (!moved && !is_guarded)
        return allocator_reallocate(heap, block, size);
    if (!moved && !(moved = allocator_allocate(heap, size)))
        return NULL;
    memcpy(moved, block, size_min(usable, size));
    guard_free(heap, block, caller);
    return moved;
}
