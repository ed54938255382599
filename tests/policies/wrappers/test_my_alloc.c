#include "policies/wrappers/include/my_alloc.h"
#include "tests/policies/wrappers/harness.h"
#include "tests/policies/wrappers/model.h"

#define HEADER sizeof(struct Block)

static char *heap_of(int size)
{
    my_initialize_heap(size);
    assert_non_null(malloc_log.last_block);
    return malloc_log.last_block;
}

static char *new_int(void)
{
    char *data = my_alloc(sizeof(int));
    assert_non_null(data);
    return data;
}

static void a_freed_int_is_used_again(void)
{
    heap_of(1000);
    char *first = new_int();
    my_free(first);
    assert_ptr_equal(new_int(), first);
}

static void ints_lie_a_header_and_a_pointer_apart(void)
{
    assert_int_equal(overhead_size, HEADER);
    assert_int_equal(pointer_size, sizeof(void *));
    char *heap = heap_of(1000);
    assert_ptr_equal(new_int(), heap + overhead_size);
    assert_ptr_equal(new_int(), heap + overhead_size + overhead_size + pointer_size);
}

static void doubles_pass_a_small_hole(void)
{
    heap_of(1000);
    new_int();
    char *second = new_int(), *third = new_int();
    my_free(second);
    assert_ptr_equal(my_alloc(2 * sizeof(double)), third + pointer_size + overhead_size);
    assert_ptr_equal(new_int(), second);
}

static void a_char_takes_as_much_as_an_int(void)
{
    heap_of(1000);
    char *letter = my_alloc(sizeof(char));
    assert_ptr_equal(new_int(), letter + overhead_size + pointer_size);
}

static void an_int_outlives_the_array_before_it(void)
{
    heap_of(1000);
    char *array = my_alloc(80 * sizeof(int));
    int *value = my_alloc(sizeof(int));
    assert_ptr_equal(value, array + 320 + overhead_size);
    *value = 12345;
    my_free(array);
    assert_int_equal(*value, 12345);
}

static void a_heap_is_one_malloc(void)
{
    heap_of(1001);
    assert_int_equal(free_head->block_size, 1001 - HEADER);
    while (my_alloc(1))
        continue;
    assert_null(free_head);
    assert_int_equal(malloc_log.mallocs, 1);
    assert_int_equal(malloc_log.last_size, 1001);
    assert_int_equal(malloc_log.frees, 0);
    char *second = heap_of(100);
    assert_ptr_equal(free_head, second);
    assert_int_equal(malloc_log.frees, 1);
}

static void there_may_be_no_heap(void)
{
    long other;
    my_free(&other);
    assert_null(my_alloc(1));
    my_initialize_heap(0);
    my_initialize_heap(INT_MIN);
    assert_int_equal(malloc_log.mallocs, 0);
    for (int size = 1; size < overhead_size + pointer_size; size++) {
        heap_of(size);
        assert_null(free_head);
        assert_null(my_alloc(1));
    }
    heap_of(1000);
    malloc_log.refuse = true;
    my_initialize_heap(1000);
    assert_null(free_head);
    assert_null(my_alloc(1));
}

static void invalid_calls_change_nothing(void)
{
    char *heap = memset(heap_of(1000) + HEADER, 0, 1000 - HEADER), before[1000 - HEADER];
    char *freed = new_int(), *live = new_int();
    my_free(freed);
    memcpy(before, heap, sizeof before);
    const int sizes[] = {0, -1, INT_MIN, 1000, INT_MAX - 7, INT_MAX};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        assert_null(my_alloc(sizes[i]));
    char *strays[] = {NULL, before, freed, live + 1, live - HEADER, live + 24, heap + 1000};
    for (size_t i = 0; i < COUNT_OF(strays); i++)
        my_free(strays[i]);
    assert_memory_equal(heap, before, sizeof before);
    assert_ptr_equal(free_head, freed - HEADER);
    assert_ptr_equal(new_int(), freed);
}

static void assert_headers_follow(const Model *model)
{
    const struct Block *next_free = free_head;
    for (const Run *run = model->runs; run < model->runs + model->count; run++) {
        const struct Block *header = (const struct Block *)run->at;
        assert_int_equal(header->block_size, run->bytes - HEADER);
        if (run->free) {
            assert_ptr_equal(next_free, header);
            next_free = header->next_block;
        } else {
            assert_null(header->next_block);
        }
    }
    assert_null(next_free);
}

static void random_calls_follow_the_model(void)
{
    static Model model = {.rest_min = HEADER + sizeof(void *)};
    const int heaps[] = {24, 512, 1003, 65536, 8000004};
    for (size_t i = 0; i < COUNT_OF(heaps); i++) {
        model.count = 0;
        model_add(&model, heap_of(heaps[i]), (size_t)heaps[i]);
        for (size_t step = 0; step < 6000; step++) {
            char *victim = model_victim(&model, step);
            size_t size = 1 + draw_below(draw_below(4) ? 60 : (size_t)heaps[i] / 80 + 1);
            if (victim) {
                my_free(victim + HEADER);
                model_free(&model, victim);
            } else {
                char *block = model_take(&model, HEADER + align_up(size, sizeof(void *)));
                assert_ptr_equal(my_alloc((int)size), block ? block + HEADER : NULL);
                if (block)
                    memset(block + HEADER, 0xff, size);
            }
            assert_headers_follow(&model);
        }
    }
}

static void large_heap_is_given_whole(void)
{
    char *heap = heap_of(INT_MAX);
    assert_null(my_alloc(INT_MAX));
    assert_null(my_alloc(INT_MAX - overhead_size));
    assert_ptr_equal(my_alloc(INT_MAX - overhead_size - 7), heap + HEADER);
    assert_null(free_head);
    my_free(heap + HEADER);
    assert_int_equal(free_head->block_size, INT_MAX - overhead_size);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        SCENARIO(a_freed_int_is_used_again),
        SCENARIO(ints_lie_a_header_and_a_pointer_apart),
        SCENARIO(doubles_pass_a_small_hole),
        SCENARIO(a_char_takes_as_much_as_an_int),
        SCENARIO(an_int_outlives_the_array_before_it),
        SCENARIO(a_heap_is_one_malloc),
        SCENARIO(there_may_be_no_heap),
        SCENARIO(invalid_calls_change_nothing),
        SCENARIO(random_calls_follow_the_model),
        SCENARIO(large_heap_is_given_whole),
    };
    return RUN_SCENARIOS(tests, argc, argv);
}
