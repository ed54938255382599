#include "src/index/shortcuts.h"
#include "tests/check.h"
#include "tests/src/index/hole_list.h"

enum { BLOCKS = 1500, STEPS = 15000 };

static const Order orders[] = {ORDER_LOWEST, ORDER_HIGHEST, ORDER_NEXT, ORDER_LARGEST,
                               ORDER_SMALLEST};
static Holes holes;
static HoleList list;
static size_t shortcut_takes, shortcut_cuts, shortcut_frees;

static Hole find(Granule count)
{
    switch (holes.order) {
    case ORDER_LOWEST:
        return holes_find_lowest(&holes, count);
    case ORDER_HIGHEST:
        return holes_find_highest(&holes, count);
    case ORDER_NEXT:
        return holes_find_next(&holes, count);
    case ORDER_LARGEST:
        return holes_find_largest(&holes, count);
    default:
        return holes_find_smallest(&holes, count);
    }
}

static void extend(size_t count)
{
    list_free(&list, (Range){holes.end, holes.end + count});
    assert_true(holes_reserve(&holes, holes.end + count));
    holes_extend(&holes, (Granule)(holes.end + count));
}

/* What a shortcut promises: the rest of the leaf is not all free. */
static void assert_shares_its_leaf(Range block)
{
    Granule first = leaf_first(leaf_index((Granule)block.start));
    size_t others = 0;
    assert_true(block.end <= first + LEAF_GRANULES);
    for (Granule at = first; at < first + LEAF_GRANULES; at++)
        others += (at < block.start || at >= block.end) && !holes_cover(&holes, at);
    assert_true(others > 0);
}

static Range note_taken(Granule start, Granule count, size_t *shortcuts)
{
    Range block = {start, start + count};
    assert_true(list_take(&list, block));
    if (shortcuts) {
        ++*shortcuts;
        assert_shares_its_leaf(block);
    }
    return block;
}

static Range allocate(uint64_t *seed, Granule count)
{
    Range expected = list_search(&list, holes.order, count);
    Granule start;
    if (holes.order == ORDER_LOWEST && random_below(seed, 2) &&
        shortcut_take_lowest(&holes, count, &start)) {
        assert_int_equal(start, expected.start);
        return note_taken(start, count, &shortcut_takes);
    }
    Hole hole = find(count);
    assert_int_equal(hole.start, expected.start);
    assert_int_equal(hole.end, expected.end);
    if (!hole.end) {
        extend(count + random_size(seed, 8));
        return expected;
    }
    if (random_below(seed, 2) && shortcut_cut(&holes, holes.order, hole, count))
        return note_taken(hole.start, count, &shortcut_cuts);
    start = holes_cut(&holes, holes.order, hole, count, (End)random_below(seed, 2));
    return note_taken(start, count, NULL);
}

static void release(uint64_t *seed, Range block)
{
    Granule start = (Granule)block.start;
    assert_true(holes_is_block(&holes, start));
    assert_int_equal(holes_block_size(&holes, start), length_of(block));
    assert_false(length_of(block) > 1 && shortcut_free(&holes, holes.order, start + 1));
    if (random_below(seed, 2) && shortcut_free(&holes, holes.order, start)) {
        shortcut_frees++;
        assert_shares_its_leaf(block);
    } else {
        holes_free(&holes, holes.order, start);
    }
    assert_false(shortcut_free(&holes, holes.order, start));
    list_free(&list, block);
    assert_false(holes_is_block(&holes, block.start));
    assert_true(holes_cover(&holes, (Granule)block.end - 1));
}

static void truncate_top(uint64_t *seed)
{
    Hole top = holes_top(&holes);
    if (!top.end)
        return;
    Granule end = top.start + (Granule)random_below(seed, hole_size(top));
    assert_true(list_take(&list, (Range){end, top.end}));
    holes_truncate(&holes, end);
}

static void strike_visited(void *copy, Hole hole)
{
    assert_int_equal(list_remove(copy, hole.start).end, hole.end);
}

static void assert_walk_visits_each_once(Granule least)
{
    static HoleList copy;
    copy = list;
    holes_each(&holes, least, strike_visited, &copy);
    assert_int_equal(list_choose(&copy, ORDER_LOWEST, least).end, 0);
}

static void assert_nearest(Granule from, Granule count)
{
    Range above = {0, 0}, below = {0, 0};
    for (const Range *hole = list.holes; hole < list.holes + list.count; hole++)
        if (length_of(*hole) >= count && !above.end)
            *(hole->start < from ? &below : &above) = *hole;
    assert_int_equal(holes_nearest(&holes, from, END_HIGH, count).end, above.end);
    assert_int_equal(holes_nearest(&holes, from, END_LOW, count).end, below.end);
}

static void run(Order order, unsigned size_bits)
{
    static Range blocks[BLOCKS];
    uint64_t seed = size_bits;
    memset(blocks, 0, sizeof blocks);
    list.count = list.rover = 0;
    holes_open(&holes, order);
    for (int step = 0; step < STEPS; step++) {
        Range *block = &blocks[random_below(&seed, BLOCKS)];
        Granule carved = holes.carved - (Granule)length_of(*block);
        if (block->end) {
            release(&seed, *block);
            *block = (Range){0, 0};
        } else {
            *block = allocate(&seed, (Granule)random_size(&seed, size_bits));
        }
        assert_int_equal(holes.carved, carved + length_of(*block));
        assert_int_equal(holes.count, list.count);
        if (step % 50 == 0)
            assert_nearest((Granule)random_below(&seed, holes.end + 100),
                           (Granule)random_size(&seed, 7));
        if (step % 500 == 0) {
            truncate_top(&seed);
            assert_walk_visits_each_once((Granule)random_size(&seed, 8));
            assert_sound(holes_check(&holes));
        }
    }
    holes_close(&holes);
}

/* The largest sizes make the trees several levels taller on the way. */
TEST(every_order_finds_what_a_list_walk_finds)
{
    static const unsigned size_bits[] = {2, 5, 8, 18};
    for (size_t i = 0; i < COUNT_OF(orders); i++)
        for (size_t j = 0; j < COUNT_OF(size_bits); j++)
            run(orders[i], size_bits[j]);
    assert_true(shortcut_takes > 1000 && shortcut_cuts > 1000 && shortcut_frees > 1000);
}

TEST(the_largest_index_still_finds_its_last_granule)
{
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        holes_open(&holes, orders[i]);
        assert_false(holes_reserve(&holes, (size_t)GRANULES_MAX + 1));
        assert_true(holes_reserve(&holes, GRANULES_MAX));
        holes_extend(&holes, GRANULES_MAX);
        holes_cut(&holes, holes.order, find(GRANULES_MAX), GRANULES_MAX - 1, END_LOW);
        assert_int_equal(find(2).end, 0);
        assert_int_equal(find(1).start, GRANULES_MAX - 1);
        holes_close(&holes);
    }
}

static void assert_caught(uint64_t *word, uint64_t flip, const char *fault)
{
    *word ^= flip;
    assert_string_equal(holes_check(&holes), fault);
    *word ^= flip;
    assert_sound(holes_check(&holes));
}

TEST(the_checker_names_damage)
{
    holes_open(&holes, ORDER_SMALLEST);
    extend(1000);
    for (int i = 0; i < 4; i++)
        holes_cut(&holes, holes.order, find(10), 10, END_LOW);
    holes_free(&holes, holes.order, 0);
    holes_free(&holes, holes.order, 20);
    Leaf *leaves = holes_leaves(&holes);
    assert_caught(&leaves[0].holes, bit_at(10), "two holes touch");
    assert_caught(&leaves[0].holes, bit_at(3), "a hole is marked where nothing starts");
    assert_caught(&leaves[5].starts, 1, "a start lies inside a block");
    assert_caught(&holes.smallest.levels[0][0][10], 1,
                  "a small hole is missing from its size's bitmap");
    assert_caught(&holes.smallest.newest_large, 1, "a large hole is missing from the treap");
    holes_close(&holes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_order_finds_what_a_list_walk_finds),
        cmocka_unit_test(the_largest_index_still_finds_its_last_granule),
        cmocka_unit_test(the_checker_names_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
