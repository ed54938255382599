/* An exact heap is as large as a plain list walk would make it, after every call, in any shape. */
#include "cli/replay/play/subject.h"
#include "tests/check.h"
#include "tests/src/index/hole_list.h"

enum { BLOCKS = 200, STEPS = 3000, QUICK_MAX = 512 };

typedef struct {
    const char *name;
    Order order;
    bool cuts_high;
    bool has_tags;
    bool lists;
} Rule;

static const Rule rules[] = {
    {"first", ORDER_LOWEST, false, false, false},
    {"best", ORDER_SMALLEST, false, false, false},
    {"worst", ORDER_LARGEST, false, false, false},
    {"boundary-tag", ORDER_HIGHEST, true, true, false},
    {"quick", ORDER_LOWEST, false, false, true},
    {"next", ORDER_NEXT, false, false, false},
};

static Subject subject;
static Shape shape;
static const Rule *rule;
static HoleList list;
static size_t top;
static Range listed[STEPS]; /* quick's unmerged blocks, oldest first */
static size_t listed_count;

static size_t tags(void)
{
    return rule->has_tags ? shape.alignment : 0;
}

/* The model's blocks start at their data. This much of the header lies before the tags. */
static size_t data_lead(void)
{
    return size_max(shape.header, tags()) - tags();
}

static size_t extent(size_t size)
{
    return align_up(size + size_max(shape.header, tags()), shape.alignment);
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
    if (!list_search(&list, rule->order, bytes).end)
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
    Call call = {.kind = CALL_MALLOC, .size = size};
    if (!*real) {
        *real = subject_serve(&subject, &call, 0, NULL);
        *block = model_allocate(size);
    } else if (random_below(seed, 4) == 0) {
        *real = subject_serve(&subject, &call, 0, *real);
        *block = model_reallocate(*block, size);
    } else {
        subject_free(&subject, *real);
        model_free(*block);
        *real = NULL;
        return;
    }
    assert_int_equal(subject_offset(&subject, *real), block->start);
    assert_int_equal(subject_size(&subject, 0) + data_lead(), top);
}

static void assert_parts_add_up(void **reals)
{
    size_t usable = 0, blocks = 0;
    for (size_t i = 0; i < BLOCKS; i++) {
        usable += reals[i] ? subject_usable(&subject, reals[i]) : 0;
        blocks += reals[i] != NULL;
    }
    Usage usage = subject_usage(&subject, blocks);
    assert_int_equal(usable + usage.headers + usage.cached + usage.holes,
                     subject_size(&subject, 0));
}

static void run(uint64_t seed, unsigned size_bits)
{
    Range blocks[BLOCKS];
    void *reals[BLOCKS] = {NULL};
    list.count = list.rover = listed_count = 0;
    top = tags() + align_up(data_lead(), shape.alignment);
    subject_open(&subject, &(Outcome){.policy = rule->name, .shape = shape}, 0, true);
    for (int i = 0; i < STEPS; i++) {
        size_t slot = random_below(&seed, BLOCKS);
        step(&seed, &blocks[slot], &reals[slot], size_bits);
    }
    assert_parts_add_up(reals);
    subject_close(&subject);
}

static void matches_its_model(void **state)
{
    /* The last has requests that would otherwise be mapped. */
    static const unsigned size_bits[] = {7, 11, 17, 24};
    static const Shape shapes[] = {{0, 8}, {4, 8}, {8, 8}, {8, 16}, {20, 16}};
    rule = *state;
    shape = SHAPE_OF_LIBRARY;
    for (size_t i = 0; i < COUNT_OF(size_bits); i++)
        run(i << 32, size_bits[i]);
    for (size_t i = 0; subject_takes_shape(rule->name) && i < COUNT_OF(shapes); i++) {
        shape = shapes[i];
        run(i, 9);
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
