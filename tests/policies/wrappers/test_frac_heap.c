#include "policies/wrappers/include/frac_heap.h"
#include "tests/policies/wrappers/harness.h"

typedef union Block {
    fraction value;
    union Block *next;
} Block;

/* The model: the free list, with its first block last. */
static Block *list[4096];
static size_t listed;

static Block *take(void)
{
    size_t mallocs = malloc_log.mallocs;
    Block *block = (Block *)new_frac();
    assert_int_equal(malloc_log.mallocs - mallocs, listed ? 0 : 1);
    if (!listed) {
        assert_int_equal(malloc_log.last_size, 10 * sizeof(Block));
        expect_output("\nCalled malloc(%d): Returned 0x%llx\n\n", (int)(10 * sizeof(Block)),
                      (unsigned long long)malloc_log.last_block);
        for (size_t i = 10; i--;)
            list[listed++] = (Block *)malloc_log.last_block + i;
    }
    assert_ptr_equal(block, list[--listed]);
    return block;
}

static void give(Block *block)
{
    del_frac(&block->value);
    list[listed++] = block;
}

static void dump(void)
{
    dump_heap();
    expect_output("\n**** BEGIN HEAP DUMP ****\n\n%s", listed ? "" : "Free list is empty\n");
    for (size_t i = listed; i--;) {
        expect_output("    0x%llx\n", (unsigned long long)list[i]);
        assert_ptr_equal(list[i]->next, i ? list[i - 1] : NULL);
    }
    expect_output("\n**** END HEAP DUMP ****\n\n");
}

static void the_list_starts_empty_and_fills_by_tens(void)
{
    assert_null(new_frac());
    dump();
    init_heap();
    assert_int_equal(malloc_log.mallocs, 0);
    for (int i = 0; i < 21; i++) {
        dump();
        take();
    }
    assert_int_equal(malloc_log.mallocs, 3);
}

static void init_empties_the_list_and_keeps_live_blocks(void)
{
    init_heap();
    Block *block = take();
    init_heap();
    listed = 0;
    dump();
    give(block);
    dump();
}

static void null_is_reported_and_survived(void)
{
    init_heap();
    take();
    del_frac(NULL);
    expect_output("\nError: del_frac() issued on NULL pointer.\n");
    dump();
}

static void a_failed_malloc_exits(void)
{
    init_heap();
    malloc_log.refuse = true;
    expect_output("\nCalled malloc(%d): Returned 0x0\n\n", (int)(10 * sizeof(Block)));
    expect_output("\nError: No more memory space left for allocation!\n");
    new_frac();
}

#define FOREIGN "a foreign pointer, which new_frac() did not return"
#define MISALIGNED "a misaligned pointer, which is inside a block"
#define FREE "a block that is already free"

static void misuse(void *pointer, const char *cause)
{
    expect_output("\nError: del_frac() issued on %s.\n", cause);
    del_frac(pointer);
}

static Block *first_block(void)
{
    init_heap();
    return take();
}

static void a_local_is_foreign(void)
{
    misuse(&(fraction){0}, FOREIGN);
}

static void the_highest_address_is_foreign(void)
{
    first_block();
    misuse((void *)UINTPTR_MAX, FOREIGN);
}

static void just_below_a_batch_is_foreign(void)
{
    misuse(first_block() - 1, FOREIGN);
}

static void just_above_a_batch_is_foreign(void)
{
    misuse(first_block() + 10, FOREIGN);
}

static void a_field_is_misaligned(void)
{
    misuse(&first_block()->value.denominator, MISALIGNED);
}

static void a_block_never_taken_is_free(void)
{
    misuse(first_block() + 9, FREE);
}

static void a_second_delete_is_caught(void)
{
    Block *block = first_block(), *later = take();
    give(block);
    give(later);
    misuse(block, FREE);
}

static void random_calls_follow_the_model(void)
{
    static Block *live[COUNT_OF(list)];
    size_t count = 0;
    init_heap();
    for (size_t step = 0; step < 20000; step++) {
        if (count && draw_below(100) < (step / 5000 % 2 ? 70U : 30U)) {
            size_t which = draw_below(count);
            assert_int_equal(live[which]->value.numerator, (unsigned)(size_t)live[which]);
            give(live[which]);
            live[which] = live[--count];
        } else {
            Block *block = live[count++] = take();
            block->value = (fraction){-1, (unsigned)(size_t)block, 7};
        }
        if (step % 500 == 0)
            dump();
    }
    assert_int_equal(malloc_log.frees, 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        SCENARIO(the_list_starts_empty_and_fills_by_tens),
        SCENARIO(init_empties_the_list_and_keeps_live_blocks),
        SCENARIO(null_is_reported_and_survived),
        SCENARIO(random_calls_follow_the_model),
        SCENARIO_EXITING(a_failed_malloc_exits, EXIT_FAILURE),
        SCENARIO_EXITING(a_local_is_foreign, EXIT_FAILURE),
        SCENARIO_EXITING(the_highest_address_is_foreign, EXIT_FAILURE),
        SCENARIO_EXITING(just_below_a_batch_is_foreign, EXIT_FAILURE),
        SCENARIO_EXITING(just_above_a_batch_is_foreign, EXIT_FAILURE),
        SCENARIO_EXITING(a_field_is_misaligned, EXIT_FAILURE),
        SCENARIO_EXITING(a_block_never_taken_is_free, EXIT_FAILURE),
        SCENARIO_EXITING(a_second_delete_is_caught, EXIT_FAILURE),
    };
    return RUN_SCENARIOS(tests, argc, argv);
}
