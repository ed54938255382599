/* An exact heap is as large as a plain list walk would make it, after every call. */
#include "policies/allocator.h"
#include "tests/check.h"
#include "tests/src/index/hole_list.h"

enum { BLOCKS = 200, STEPS = 3000, QUICK_MAX = 512 };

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
    {"quick", ORDER_LOWEST, false, 0, true},
};

static Allocator allocator;
static const Rule *rule;
static HoleList list;
static size_t top;
static Range listed[STEPS]; /* quick's unmerged blocks, oldest first */
static size_t listed_count;

static size_t extent(size_t size)
{
    return align_up(size, 16) + rule->tags;
}

static void grow_to(size_t end)
{
    list_free(&list, (Range){top, end});
    top = end;
}

/* Of the hole at the top, or the top itself. */
static size_t top_hole_start(void)
{
    return list.count && list.holes[list.count - 1].end == top ? list.holes[list.count - 1].start
                                                               : top;
}

static Range model_allocate(size_t size)
{
    size_t bytes = extent(size);
    for (size_t i = listed_count; i--;) {
        Range block = listed[i];
        if (length_of(block) == bytes) {
            memmove(&listed[i], &listed[i + 1], (--listed_count - i) * sizeof block);
            return block;
        }
    }
    if (!list_choose(&list, rule->order, bytes).end)
        while (listed_count)
            list_free(&list, listed[--listed_count]);
    if (!list_choose(&list, rule->order, bytes).end)
        grow_to(top_hole_start() + bytes);
    Range hole = list_choose(&list, rule->order, bytes);
    size_t start = rule->cuts_high ? hole.end - bytes : hole.start;
    assert_true(list_take(&list, (Range){start, start + bytes}));
    return (Range){start, start + bytes};
}

static void model_free(Range block)
{
    if (rule->lists && length_of(block) <= QUICK_MAX)
        listed[listed_count++] = block;
    else
        list_free(&list, block);
}

static Range model_reallocate(Range block, size_t size)
{
    Range resized = {block.start, block.start + extent(size)};
    if (resized.end <= block.end) {
        list_free(&list, (Range){resized.end, block.end});
        return resized;
    }
    if (block.end == top_hole_start() && resized.end > top &&
        !list_choose(&list, rule->order, extent(size)).end)
        grow_to(resized.end);
    if (list_take(&list, (Range){block.end, resized.end}))
        return resized;
    Range moved = model_allocate(size);
    model_free(block);
    return moved;
}

static void step(uint64_t *seed, Range *block, void **real, unsigned size_bits)
{
    size_t size = random_size(seed, size_bits);
    if (!*real) {
        *real = allocator_allocate(&allocator, size);
        *block = model_allocate(size);
    } else if (random_below(seed, 4) == 0) {
        *real = allocator_reallocate(&allocator, *real, size);
        *block = model_reallocate(*block, size);
    } else {
        assert_true(allocator_free(&allocator, *real));
        model_free(*block);
        *real = NULL;
        return;
    }
    assert_int_equal(allocator_offset(&allocator, *real), block->start);
    assert_int_equal(allocator_high_water(&allocator), top);
}

static void matches_its_model(void **state)
{
    /* The last has requests that would otherwise be mapped. */
    static const unsigned size_bits[] = {7, 11, 17, 24};
    rule = *state;
    for (size_t run = 0; run < COUNT_OF(size_bits); run++) {
        Range blocks[BLOCKS];
        void *reals[BLOCKS] = {NULL};
        uint64_t seed = run << 32;
        list.count = listed_count = 0;
        top = rule->tags;
        allocator_open(&allocator, policy_find(rule->name), (HeapOptions){.exact = true});
        for (int i = 0; i < STEPS; i++) {
            size_t slot = random_below(&seed, BLOCKS);
            step(&seed, &blocks[slot], &reals[slot], size_bits[run]);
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
