#include "preload/observe/sampling/stack_cache.h"

#include "preload/observe/sampling/bump.h"

enum { SETS = 64, WAYS = 4, WORDS_MAX = 160 };
/* A function pushes at most this many registers, just below its return address. */
enum { PUSHES_MAX = 6 };

typedef struct Set Set;

struct Trail {
    const Stack *stack; /* NULL while it is unused */
    uintptr_t base;
    size_t count; /* past WORDS_MAX if the walk cannot be described */
    /* While it is being made: its set, the last frame, and where that one's frame pointer lies. */
    Set *set;
    Frame last;
    const uintptr_t *saved_pointer;
    struct {
        uint32_t offset; /* from `base` */
        uintptr_t value;
    } __attribute__((packed)) words[WORDS_MAX];
};

/* Nobody waits for a set. One that a fork leaves busy is simply lost to the child. */
struct Set {
    _Alignas(CACHE_LINE) bool busy;
    unsigned misses;
    Trail trails[WAYS];
};

static Set *sets;

bool stack_cache_open(void)
{
    sets = bump_table(SETS * sizeof *sets);
    return sets;
}

static bool trail_holds(const Trail *trail)
{
    for (size_t i = 0; i < trail->count; i++)
        if (*(const uintptr_t *)(trail->base + trail->words[i].offset) != trail->words[i].value)
            return false;
    return true;
}

const Stack *stack_cache_find(const void *base, uintptr_t caller, Trail **trail)
{
    Set *set = &sets[bits_mix((uintptr_t)base ^ caller << 16) % SETS];
    /* Pairs with the releases below and in trail_end. */
    if (__atomic_exchange_n(&set->busy, true, __ATOMIC_ACQUIRE))
        return NULL;
    for (const Trail *known = set->trails; known < set->trails + WAYS; known++)
        if (known->stack && known->base == (uintptr_t)base && trail_holds(known)) {
            const Stack *stack = known->stack;
            /* Pairs with the acquire above. */
            PUBLISH(set->busy, false);
            return stack;
        }
    Trail *fresh = *trail = &set->trails[set->misses++ % WAYS];
    fresh->base = (uintptr_t)base;
    fresh->count = 0;
    fresh->set = set;
    fresh->last = (Frame){.stack_pointer = (uintptr_t)base, .frame_pointer = (uintptr_t)base};
    fresh->saved_pointer = base;
    return NULL;
}

static void give_up(Trail *trail)
{
    trail->count = WORDS_MAX + 1;
}

static void add_word(Trail *trail, const uintptr_t *word)
{
    size_t offset = (uintptr_t)word - trail->base;
    if (!word || offset > UINT32_MAX || trail->count >= WORDS_MAX) {
        give_up(trail);
        return;
    }
    trail->words[trail->count].offset = (uint32_t)offset;
    trail->words[trail->count++].value = *word;
}

/* NULL unless exactly one of the registers that a frame may have pushed has the value. */
static const uintptr_t *find_pushed(Range frame, uintptr_t value)
{
    const uintptr_t *found = NULL, *word = (const uintptr_t *)frame.end - 2;
    for (int i = 0; i < PUSHES_MAX && (uintptr_t)word >= frame.start; i++, word--)
        if (*word == value) {
            if (found)
                return NULL;
            found = word;
        }
    return found;
}

void trail_add(Trail *trail, Frame frame)
{
    /* The first frames are those of the walk itself. */
    if (trail->count > WORDS_MAX || (!trail->count && frame.stack_pointer <= trail->base))
        return;
    Range callee = {trail->last.stack_pointer, frame.stack_pointer};
    const uintptr_t *return_word = (const uintptr_t *)frame.stack_pointer - 1;
    if (frame.interrupted || callee.end <= callee.start || *return_word != frame.return_address) {
        give_up(trail);
        return;
    }
    /* A frame with a frame pointer may vary in size, as with alloca. The one at `base` does not. */
    uintptr_t pointer = trail->last.frame_pointer;
    if (trail->count && pointer >= callee.start && pointer < callee.end)
        add_word(trail, trail->saved_pointer);
    add_word(trail, return_word);
    if (frame.frame_pointer != pointer)
        trail->saved_pointer = find_pushed(callee, frame.frame_pointer);
    trail->last = frame;
}

void trail_end(Trail *trail, const Stack *stack)
{
    trail->stack = trail->count && trail->count <= WORDS_MAX ? stack : NULL;
    /* Pairs with the acquire in stack_cache_find. */
    PUBLISH(trail->set->busy, false);
}
