#include "policies/wrappers/include/mallok.h"
#include "tests/policies/wrappers/harness.h"
#include "tests/policies/wrappers/model.h"

static char *pool_of(int size)
{
    create_pool(size);
    assert_non_null(malloc_log.last_block);
    return malloc_log.last_block;
}

/* Fills the pool of 1000 bytes with equal blocks, which must lie end to end. */
static void fill(char *pool, int size)
{
    for (int offset = 0; offset < 1000; offset += size)
        assert_ptr_equal(my_malloc(size), pool + offset);
    assert_null(my_malloc(1));
}

static void drain(char *pool, int size)
{
    for (int offset = 0; offset < 1000; offset += size)
        my_free(pool + offset);
}

static void exactly_100_blocks_of_10_fit(void)
{
    fill(pool_of(1000), 10);
    free_pool();
}

static void five_blocks_come_again_and_again(void)
{
    char *pool = pool_of(1000);
    for (int round = 0; round < 100; round++) {
        fill(pool, 200);
        drain(pool, 200);
    }
    free_pool();
}

static void the_middle_hole_serves_what_fits(void)
{
    char *pool = pool_of(1000);
    fill(pool, 200);
    my_free(pool + 400);
    assert_null(my_malloc(210));
    assert_ptr_equal(my_malloc(150), pool + 400);
    assert_null(my_malloc(60));
    assert_ptr_equal(my_malloc(50), pool + 550);
    free_pool();
}

static void blocks_keep_their_letters(void)
{
    char *pool = pool_of(1000);
    for (int i = 0; i < 5; i++)
        memset(my_malloc(200), 'A' + i, 200);
    my_free(pool + 200);
    assert_ptr_equal(my_malloc(200), pool + 200);
    for (int i = 0; i < 1000; i++)
        assert_int_equal(pool[i], 'A' + i / 200);
    free_pool();
}

static void frees_merge_for_the_next_lot(void)
{
    char *pool = pool_of(1000);
    const int sizes[] = {1000, 250, 100, 1000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        fill(pool, sizes[i]);
        drain(pool, sizes[i]);
    }
    free_pool();
}

static void a_pool_is_one_malloc_and_one_free(void)
{
    char *pool = pool_of(1000);
    create_pool(5000);
    fill(pool, 1);
    assert_int_equal(malloc_log.mallocs, 1);
    assert_int_equal(malloc_log.last_size, 1000);
    assert_int_equal(malloc_log.frees, 0);
    free_pool();
    free_pool();
    assert_int_equal(malloc_log.frees, 1);
    assert_null(my_malloc(1));
    my_free(pool);
    pool = pool_of(7);
    assert_null(my_malloc(8));
    assert_ptr_equal(my_malloc(7), pool);
    free_pool();
}

static void invalid_calls_change_nothing(void)
{
    char other;
    my_free(&other);
    my_free(NULL);
    free_pool();
    create_pool(0);
    create_pool(INT_MIN);
    assert_int_equal(malloc_log.mallocs + malloc_log.frees, 0);
    malloc_log.refuse = true;
    create_pool(1000);
    assert_null(my_malloc(1));
    malloc_log.refuse = false;

    char *pool = pool_of(1000);
    const int sizes[] = {0, -1, INT_MIN, 1001, INT_MAX};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        assert_null(my_malloc(sizes[i]));
    fill(pool, 200);
    my_free(pool + 200);
    char *strays[] = {NULL, &other, pool - 1, pool + 1, pool + 200, pool + 999, pool + 1000};
    for (size_t i = 0; i < COUNT_OF(strays); i++)
        my_free(strays[i]);
    assert_ptr_equal(my_malloc(200), pool + 200);
    assert_null(my_malloc(1));
    free_pool();
}

static void random_calls_follow_the_model(void)
{
    static Model model;
    const int pools[] = {1, 64, 1000, 65536, 3000001};
    for (size_t i = 0; i < COUNT_OF(pools); i++) {
        model.count = 0;
        model_add(&model, pool_of(pools[i]), (size_t)pools[i]);
        for (size_t step = 0; step < 6000; step++) {
            char *victim = model_victim(&model, step);
            size_t size = 1 + draw_below(draw_below(4) ? 40 : (size_t)pools[i] / 50 + 1);
            if (victim) {
                my_free(victim);
                model_free(&model, victim);
            } else {
                assert_ptr_equal(my_malloc((int)size), model_take(&model, size));
            }
        }
        free_pool();
    }
}

static void large_pool_serves_every_byte_cheaply(void)
{
    size_t resident = memory_bytes(true);
    char *pool = pool_of(INT_MAX);
    assert_ptr_equal(my_malloc(INT_MAX), pool);
    assert_null(my_malloc(1));
    my_free(pool);
    assert_ptr_equal(my_malloc(INT_MAX - 3), pool);
    assert_null(my_malloc(4));
    for (int i = 3; i > 0; i--)
        assert_ptr_equal(my_malloc(1), pool + INT_MAX - i);
    my_free(pool + INT_MAX - 1);
    my_free(pool);
    assert_null(my_malloc(INT_MAX - 2));
    my_free(pool + INT_MAX - 3);
    assert_ptr_equal(my_malloc(INT_MAX - 2), pool);
    assert_ptr_equal(my_malloc(1), pool + INT_MAX - 1);
    /* Room for a few huge pages, where the system gives them unasked. */
    assert_true(memory_bytes(true) < resident + 32 * MIB);
    free_pool();
}

static void large_pools_leave_no_index_behind(void)
{
    size_t mapped = 0;
    for (int round = 0; round < 100; round++) {
        pool_of(10000000);
        free_pool();
        mapped = round == 10 ? memory_bytes(false) : mapped;
    }
    assert_true(memory_bytes(false) < mapped + MIB);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        SCENARIO(exactly_100_blocks_of_10_fit),         SCENARIO(five_blocks_come_again_and_again),
        SCENARIO(the_middle_hole_serves_what_fits),     SCENARIO(blocks_keep_their_letters),
        SCENARIO(frees_merge_for_the_next_lot),         SCENARIO(a_pool_is_one_malloc_and_one_free),
        SCENARIO(invalid_calls_change_nothing),         SCENARIO(random_calls_follow_the_model),
        SCENARIO(large_pool_serves_every_byte_cheaply), SCENARIO(large_pools_leave_no_index_behind),
    };
    return RUN_SCENARIOS(tests, argc, argv);
}
