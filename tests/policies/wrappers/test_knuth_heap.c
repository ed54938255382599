#include "policies/wrappers/include/knuth_heap.h"
#include "tests/policies/wrappers/harness.h"
#include "tests/policies/wrappers/model.h"

enum { SLAB = 10000, SLOT = 8, TAGS = 16, WORD = 4 };

static int tag_at(const char *slot)
{
    int tag;
    memcpy(&tag, slot, sizeof tag);
    return tag;
}

static void assert_tags(const char *run, int words)
{
    const int64_t whole_slot = words;
    assert_memory_equal(run, &whole_slot, SLOT);
    assert_memory_equal(run + SLOT + abs(words) * WORD, &whole_slot, SLOT);
}

static void blocks_come_from_the_high_end(void)
{
    char slab[SLAB];
    memset(slab, 0x55, SLAB);
    init_heap(slab);
    assert_tags(slab, 2496);
    assert_int_equal(tag_at(slab), 2496);
    assert_int_equal(tag_at(slab + 9992), 2496);
    assert_ptr_equal(my_malloc(slab, 10), slab + 9980);
    assert_tags(slab + 9972, -3);
    assert_tags(slab, 2489);
    my_free(slab, slab + 9980);
    assert_tags(slab, 2496);
    assert_int_equal(malloc_log.mallocs, 0);
}

static void a_remainder_needs_two_tags_and_a_word(void)
{
    char slab[SLAB];
    init_heap(slab);
    assert_null(my_malloc(slab, 9985));
    assert_ptr_equal(my_malloc(slab, 9965), slab + SLOT);
    assert_tags(slab, -2496);
    init_heap(slab);
    assert_ptr_equal(my_malloc(slab, 9964), slab + 20 + SLOT);
    assert_tags(slab, 1);
    assert_null(my_malloc(slab, 5));
    assert_ptr_equal(my_malloc(slab, 4), slab + SLOT);
}

static void the_slab_is_the_whole_state(void)
{
    char slab[SLAB], copy[SLAB];
    init_heap(slab);
    char *data = my_malloc(slab, 100);
    memcpy(copy, slab, SLAB);
    my_free(copy, copy + (data - slab));
    assert_tags(copy, 2496);
    assert_tags(data - SLOT, -25);
}

/* Version 0.1.0 left the upper half of each slot as it found it. */
static void half_filled_slots_still_work(void)
{
    char slab[SLAB];
    memset(slab, 0x55, SLAB);
    const int tags[][2] = {{0, 2489}, {9964, 2489}, {9972, -3}, {9992, -3}};
    for (size_t i = 0; i < COUNT_OF(tags); i++)
        memcpy(slab + tags[i][0], &tags[i][1], sizeof(int));
    assert_ptr_equal(my_malloc(slab, 4), slab + 9960);
    my_free(slab, slab + 9980);
    my_free(slab, slab + 9960);
    assert_tags(slab, 2496);
}

static void invalid_calls_change_nothing(void)
{
    char slab[SLAB] = {0}, other[SLAB], before[SLAB];
    init_heap(NULL);
    init_heap(other);
    init_heap(slab);
    char *merged = my_malloc(slab, 8), *freed = my_malloc(slab, 8), *live = my_malloc(slab, 100);
    my_free(slab, merged);
    my_free(slab, freed);
    /* Data that looks like a block of one word. */
    memcpy(live, &(int){-1}, sizeof(int));
    memcpy(live + SLOT + WORD, &(int){-1}, sizeof(int));
    memcpy(before, slab, SLAB);
    const int sizes[] = {0, -1, INT_MIN, 9984, INT_MAX};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        assert_null(my_malloc(slab, sizes[i]));
    char *strays[] = {NULL, merged, freed, live + 1, live + SLOT, slab, my_malloc(other, 8)};
    for (size_t i = 0; i < COUNT_OF(strays); i++)
        my_free(slab, strays[i]);
    assert_null(my_malloc(NULL, 8));
    my_free(NULL, live);
    assert_memory_equal(slab, before, SLAB);
}

static void a_slab_without_tags_is_left_alone(void)
{
    char slab[SLAB], before[SLAB];
    const int tags[] = {0, 1000000, INT_MAX, INT_MIN, 2497, -2497};
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        for (size_t offset = 0; offset < SLAB; offset += sizeof(int))
            memcpy(slab + offset, &tags[i], sizeof(int));
        memcpy(before, slab, SLAB);
        assert_null(my_malloc(slab, 4));
        my_free(slab, slab + SLOT);
        assert_memory_equal(slab, before, SLAB);
    }
}

static void step_with_model(char *slab, Model *model, size_t step)
{
    char *victim = model_victim(model, step);
    if (victim) {
        my_free(slab, victim + SLOT);
        model_free(model, victim);
    } else {
        size_t size = 1 + draw_below(draw_below(8) ? 40 : 900);
        char *block = model_take(model, align_up(size, WORD) + TAGS);
        assert_ptr_equal(my_malloc(slab, (int)size), block ? block + SLOT : NULL);
        if (block)
            memset(block + SLOT, (int)step, size);
    }
    for (const Run *run = model->runs; run < model->runs + model->count; run++)
        assert_tags(run->at, (run->free ? 1 : -1) * (int)(run->bytes - TAGS) / WORD);
}

/* The slabs are a byte apart, so they meet every alignment, and none may touch that byte. */
static void random_calls_follow_the_model(void)
{
    static char slabs[8][SLAB + 1];
    static Model models[8];
    for (size_t i = 0; i < 8; i++) {
        models[i].pick = PICK_HIGHEST;
        models[i].cut_high = true;
        models[i].rest_min = TAGS + WORD;
        model_add(&models[i], slabs[i], SLAB);
        slabs[i][SLAB] = 'x';
        init_heap(slabs[i]);
    }
    for (size_t step = 0; step < 8 * 3000; step++)
        step_with_model(slabs[step % 8], &models[step % 8], step / 4);
    for (size_t i = 0; i < 8; i++)
        assert_int_equal(slabs[i][SLAB], 'x');
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        SCENARIO(blocks_come_from_the_high_end), SCENARIO(a_remainder_needs_two_tags_and_a_word),
        SCENARIO(the_slab_is_the_whole_state),   SCENARIO(half_filled_slots_still_work),
        SCENARIO(invalid_calls_change_nothing),  SCENARIO(a_slab_without_tags_is_left_alone),
        SCENARIO(random_calls_follow_the_model),
    };
    return RUN_SCENARIOS(tests, argc, argv);
}
