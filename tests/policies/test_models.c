/* Each textbook policy returns the addresses that a plain list walk would. All in bytes. */
#include "policies/allocator.h"
#include "tests/check.h"
#include "tests/src/index/hole_list.h"

enum { BLOCKS = 300, STEPS = 4000, QUICK_MAX = 512 };

typedef struct {
    const char *name;
    Order order;
    bool cuts_high;
    size_t tags;
    bool lists;
} Rule;

static const Rule rules[] = {
    {"first", ORDER_LOWEST, false, 0, false},  {"best", ORDER_SMALLEST, false, 0, false},
    {"worst", ORDER_LARGEST, false, 0, false}, {"boundary-tag", ORDER_HIGHEST, true, 16, false},
    {"quick", ORDER_LOWEST, false, 0, true},   {"next", ORDER_NEXT, false, 0, false},
};

static Allocator allocator;
static const Rule *rule;
static HoleList list;
static size_t heap_end;
static Range listed[STEPS]; /* quick's unmerged blocks, oldest first */
static size_t listed_count;

static size_t extent(size_t size)
{
    return align_up(size ? size : 1, 16) + rule->tags;
}

/* How far the arena grows is the engine's affair; the model says when. */
static void grow(void)
{
    const Region *region = &allocator.heap.arena.regions[0];
    size_t start = heap_end ? heap_end : (size_t)region->base + rule->tags;
    heap_end = (size_t)region->base + region->bytes;
    list_free(&list, (Range){start, heap_end});
}

static size_t place_in(Range hole, size_t bytes, size_t alignment)
{
    size_t place =
        rule->cuts_high ? align_down(hole.end - bytes, alignment) : align_up(hole.start, alignment);
    return hole.end && place >= hole.start && place + bytes <= hole.end ? place : 0;
}

static size_t find_place(size_t bytes, size_t alignment)
{
    size_t place = place_in(list_search(&list, rule->order, bytes), bytes, alignment);
    if (place)
        return place;
    return place_in(list_search(&list, rule->order, bytes + alignment - 16), bytes, alignment);
}

static Range model_allocate(size_t size, size_t alignment)
{
    size_t bytes = extent(size);
    for (size_t i = listed_count; alignment == 16 && i--;) {
        Range block = listed[i];
        if (length_of(block) == bytes) {
            memmove(&listed[i], &listed[i + 1], (--listed_count - i) * sizeof block);
            return block;
        }
    }
    if (!list_choose(&list, rule->order, bytes + alignment - 16).end)
        while (listed_count)
            list_free(&list, listed[--listed_count]);
    size_t place = find_place(bytes, alignment);
    if (!place) {
        grow();
        place = place_in(list.holes[list.count - 1], bytes, alignment);
    }
    assert_true(list_take(&list, (Range){place, place + bytes}));
    return (Range){place, place + bytes};
}

static void model_free(Range block)
{
    if (rule->lists && length_of(block) <= QUICK_MAX)
        listed[listed_count++] = block;
    else
        list_free(&list, block);
}

/* In place if the next hole allows, or if the block is at the top and nothing else fits. */
static Range model_reallocate(Range block, size_t size)
{
    Range resized = {block.start, block.start + extent(size)};
    if (resized.end <= block.end) {
        list_free(&list, (Range){resized.end, block.end});
        return resized;
    }
    Range top = list.count ? list.holes[list.count - 1] : (Range){0, 0};
    bool at_top = block.end == heap_end || (top.start == block.end && top.end == heap_end);
    if (at_top && resized.end > heap_end && !list_choose(&list, rule->order, extent(size)).end)
        grow();
    if (list_take(&list, (Range){block.end, resized.end}))
        return resized;
    Range moved = model_allocate(size, 16);
    model_free(block);
    return moved;
}

static void step(uint64_t *seed, Range *block, unsigned size_bits)
{
    size_t size = random_size(seed, size_bits), kind = random_below(seed, 4);
    void *real;
    if (!block->end) {
        size_t alignment = kind ? 16 : (size_t)32 << random_below(seed, 8);
        real = allocator_serve(&allocator, size - 1, alignment, false);
        *block = model_allocate(size - 1, alignment);
    } else if (!kind) {
        real = allocator_reallocate(&allocator, (void *)block->start, size);
        *block = model_reallocate(*block, size);
    } else {
        assert_true(allocator_free(&allocator, (void *)block->start));
        model_free(*block);
        *block = (Range){0, 0};
        return;
    }
    assert_int_equal((size_t)real, block->start);
    assert_int_equal(allocator_usable(&allocator, real), length_of(*block) - rule->tags);
    const Region *region = &allocator.heap.arena.regions[0];
    assert_int_equal((size_t)region->base + region->bytes, heap_end);
}

static void matches_its_model(void **state)
{
    static const unsigned size_bits[] = {7, 11, 17};
    rule = *state;
    for (size_t run = 0; run < COUNT_OF(size_bits); run++) {
        Range blocks[BLOCKS] = {{0, 0}};
        uint64_t seed = run << 32;
        list.count = list.rover = listed_count = heap_end = 0;
        allocator_open(&allocator, policy_find(rule->name), (HeapOptions){0});
        /* The lists also go back when the heap purges, and the model has no pages. */
        if (rule->lists)
            allocator.set.keep = GIB;
        for (int i = 0; i < STEPS; i++) {
            step(&seed, &blocks[random_below(&seed, BLOCKS)], size_bits[run]);
            assert_sound(allocator_check(&allocator));
        }
        allocator_close(&allocator);
    }
}

int main(void)
{
    struct CMUnitTest tests[COUNT_OF(rules)];
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        tests[i] =
            (struct CMUnitTest){rules[i].name, matches_its_model, NULL, NULL, (void *)&rules[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
