/* Four of the policies, cutting high, on steps of 1024 bytes from sbrk. */
#include "policies/wrappers/include/heap352.h"

#include "policies/fit.h"
#include "policies/wrappers/heap352_state.h"
#include "src/os/os.h"
#include "src/text/settings.h"

#include <stdlib.h>
#include <unistd.h>

#ifndef HEAP352_DEBUG
#define HEAP352_DEBUG 0
#endif

enum { STEP_BYTES = 1024 };

/* Not the table of policies, which would bring the arena and the threads with it. */
typedef struct {
    const char *name;
    Choice *choose;
    Order order;
    Granule listed_max; /* blocks of up to this many units have a list */
} Rule;

static const Rule rules[] = {
    {"first", first_choose, FIRST_ORDER, 0},
    {"best", best_choose, BEST_ORDER, 0},
    {"worst", worst_choose, WORST_ORDER, 0},
    {"quick", first_choose, FIRST_ORDER, QUICK_UNITS_MAX},
};

static const Rule *rule;
static Heap352 heap;

static const Rule *rule_named(const char *name)
{
    if (!name || settings_is_blank(name))
        return &rules[0];
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (settings_name_matches(name, rules[i].name))
            return &rules[i];
    message_print("heap352 has no policy '", name,
                  "'; it has first, best, worst and quick, and uses first", NULL);
    return &rules[0];
}

static void open_once(void)
{
    if (rule)
        return;
    rule = rule_named(getenv("FITALLOC_POLICY"));
    holes_open(&heap.holes, rule->order);
    heap.key = os_secret();
}

static void debug_print(Hole freed)
{
    if (HEAP352_DEBUG)
        heap352_print(&heap, freed);
}

static uint64_t *live_word(size_t unit)
{
    return (uint64_t *)heap.live.at + unit / 64;
}

static bool index_reserve(size_t end)
{
    size_t words = (size_t)2 << bit_highest(end / 64 + 1);
    return holes_reserve(&heap.holes, end) && table_reserve(&heap.live, words * sizeof(uint64_t));
}

/* Where the break was left unaligned, the two odd ends of a stretch count as an allocated unit. */
static bool grow(void)
{
    size_t step = (size_t)sbrk(STEP_BYTES);
    if (step == (size_t)-1)
        return false;
    if (!heap.total)
        heap.base = align_up(step, UNIT);
    size_t end = (step + STEP_BYTES - heap.base) / UNIT;
    if (step < heap.break_end || !index_reserve(end)) {
        sbrk(-STEP_BYTES);
        return false;
    }
    if (heap.total && step != heap.break_end)
        holes_extend_used(&heap.holes, (Granule)((align_up(step, UNIT) - heap.base) / UNIT));
    holes_extend(&heap.holes, (Granule)end);
    heap.break_end = step + STEP_BYTES;
    heap.total += STEP_BYTES / UNIT;
    return true;
}

static Granule take(Granule units)
{
    void *listed = units <= rule->listed_max ? quick_take(&heap.lists[units], heap.key) : NULL;
    if (listed)
        return (Granule)(((size_t)listed - heap.base) / UNIT);
    Hole hole;
    while (!(hole = rule->choose(&heap.holes, units)).end)
        if (!grow())
            return NO_GRANULE;
    return holes_cut(&heap.holes, rule->order, hole, units, END_HIGH);
}

static void give_back(Granule start)
{
    Granule units = holes_block_size(&heap.holes, start);
    if (units <= rule->listed_max) {
        quick_put(&heap.lists[units], (void *)unit_address(&heap, start), heap.key);
        debug_print(NO_HOLE);
    } else {
        debug_print((Hole){start, start + units});
        holes_free(&heap.holes, rule->order, start);
    }
}

void *malloc352(int nbytes)
{
    open_once();
    Granule start = NO_GRANULE;
    if (nbytes > 0)
        start = take(HEADER_UNITS + (Granule)(align_up((size_t)nbytes, UNIT) / UNIT));
    debug_print(NO_HOLE);
    if (start == NO_GRANULE)
        return NULL;
    *live_word(start) |= bit_at(start);
    return (void *)unit_address(&heap, start + HEADER_UNITS);
}

void free352(void *ptr)
{
    open_once();
    size_t offset = (size_t)ptr - unit_address(&heap, HEADER_UNITS), start = offset / UNIT;
    if (offset % UNIT == 0 && start < heap.holes.end && bit_is_set(*live_word(start), start)) {
        *live_word(start) &= ~bit_at(start);
        give_back((Granule)start);
    }
    debug_print(NO_HOLE);
}
