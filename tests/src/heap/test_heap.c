/* One heap with no policy on it: its pages, its budget, purging, and mappings. */
#include "src/heap/heap_set.h"
#include "src/heap/mappings.h"
#include "src/heap/purge.h"
#include "src/heap/reclaim.h"
#include "src/heap/residency.h"
#include "src/heap/ticker.h"
#include "src/os/clock.h"
#include "src/os/os.h"
#include "tests/check.h"

#include <string.h>

static HeapSet set;
static Heap heap;
static Mappings mappings;
static Range zeros; /* of the last block that was taken */

static int open_heap(void **state __attribute__((unused)))
{
    memset(&set, 0, sizeof set);
    memset(&heap, 0, sizeof heap);
    heap_set_open(&set, &heap, &(Layout){.order = ORDER_LOWEST}, (HeapOptions){0});
    mappings_open(&mappings, &set);
    return 0;
}

static int close_heap(void **state __attribute__((unused)))
{
    const char *fault = heap_check(&heap);
    threads_close(&set.threads);
    mappings_close(&mappings);
    heap_set_close(&set);
    return fault != NULL;
}

static Hole take(size_t bytes)
{
    Granule count = granule_at(bytes);
    Hole hole = holes_find_lowest(&heap.holes, count);
    hole = hole.end ? hole : heap_grow(&heap, count);
    Hole block = {hole.start, hole.start + count};
    zeros = residency_use(&heap, (Range){offset_of(block.start), offset_of(block.end)},
                          FOR_LARGE_BLOCK);
    holes_carve(&heap.holes, ORDER_LOWEST, hole, block.start, count);
    return block;
}

static void give(Hole block)
{
    residency_release(&heap, holes_free_block(&heap.holes, ORDER_LOWEST, block), block);
    reclaim_overdraft(&set);
}

TEST(a_page_is_dirty_once_its_last_block_has_gone)
{
    size_t page = os_page_size();
    Hole first = take(page + page / 2), second = take(page / 2);
    assert_int_equal(heap.pages.bytes[PAGE_USED], 2 * page);
    give(first);
    assert_int_equal(heap.pages.bytes[PAGE_DIRTY], page);
    give(second);
    assert_int_equal(heap.pages.bytes[PAGE_DIRTY], 2 * page);
    take(3 * page);
    assert_int_equal(zeros.start, 2 * page);
}

TEST(the_budget_is_the_one_in_the_manual)
{
    Hole blocks[64];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = take(MIB);
    assert_int_equal(reclaim_budget(&heap), 256 * KIB);
    for (size_t freed = 1; freed <= COUNT_OF(blocks); freed++) {
        give(blocks[freed - 1]);
        size_t used = (COUNT_OF(blocks) - freed) * MIB;
        assert_int_equal(reclaim_budget(&heap),
                         256 * KIB + size_min(freed * MIB, 4 * MIB + used / 3));
        assert_in_range(reclaim_idle(&heap), 0, reclaim_budget(&heap));
    }
}

TEST(what_a_growing_heap_cannot_use_adds_to_no_peak)
{
    Hole passed_over = take(3 * MIB);
    take(MIB);
    give(passed_over);
    assert_int_equal(reclaim_idle(&heap), 3 * MIB);
    take(8 * MIB);
    reclaim_overdraft(&set);
    assert_in_range(reclaim_idle(&heap), 0, 256 * KIB);
    assert_int_equal(heap.reclaim.earned, 0);
}

TEST(only_pages_that_are_soon_needed_again_earn)
{
    give(take(20 * MIB));
    size_t purged = heap.pages.bytes[PAGE_PURGED];
    reclaim_age(&heap, true);
    give(take(20 * MIB));
    assert_int_equal(heap.reclaim.earned, 0);
    give(take(20 * MIB));
    assert_in_range(heap.reclaim.earned, purged, 20 * MIB);
    assert_int_equal(reclaim_idle(&heap), 20 * MIB);
}

/* The thread that purges may be preempted, or refused by a fork, before it has recorded its step.
 */
TEST(whoever_needs_the_pages_of_a_step_records_it)
{
    Hole block = take(MIB);
    memset(heap_address(&heap, block.start), 1, MIB);
    give(block);
    assert_int_equal(purge_choose(&heap, MIB), MIB);
    purge_run(&heap);
    assert_null(heap_check(&heap));
    char *again = heap_address(&heap, take(MIB).start);
    assert_int_equal(heap.purge.count, 0);
    assert_int_equal(zeros.end - zeros.start, MIB);
    assert_true(!*again && memcmp(again, again + 1, MIB - 1) == 0);
}

TEST(a_trim_is_worth_it_once)
{
    give(take(IDLE_NEGLIGIBLE));
    assert_false(reclaim_is_worth_a_trim(&heap));
    give(take(MIB));
    assert_true(reclaim_is_worth_a_trim(&heap) && reclaim_all(&heap));
    assert_false(reclaim_is_worth_a_trim(&heap) || reclaim_all(&heap));
}

TEST(freeing_a_mapping_raises_the_threshold_up_to_its_bound)
{
    static const size_t sizes[][2] = {{2 * MIB, 3 * MIB}, {MIB, 3 * MIB}, {32 * MIB, 3 * MIB}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        void *block = mappings_allocate(&mappings, sizes[i][0], 16, MAPPING_BLOCK);
        assert_int_equal(mappings_usable(&mappings, block, MAPPING_BLOCK), sizes[i][0]);
        assert_true(mappings_free(&mappings, block, MAPPING_BLOCK));
        assert_false(mappings_free(&mappings, block, MAPPING_BLOCK));
        assert_int_equal(mappings.threshold, sizes[i][1]);
    }
    assert_int_equal(mappings.peak_count, 1);
    assert_int_equal(mappings.peak_bytes, 32 * MIB);
}

TEST(caches_draw_no_more_than_their_budget)
{
    static Thread threads[40];
    size_t drawn = 0;
    for (Thread *thread = threads; thread < threads + COUNT_OF(threads); thread++) {
        thread->threads = &set.threads;
        while (thread_set_capacity(thread, thread->capacity + KIB)) {
        }
        assert_in_range(thread->capacity, 8 * KIB, 8 * KIB + MIB);
        drawn += thread->capacity - 8 * KIB;
    }
    assert_in_range(drawn, MIB, 2 * MIB);
}

TEST(a_thread_with_many_calls_between_its_looks_takes_few_steps)
{
    enum { PAUSE_NS = 100000000 };
    Hole block = take(64 * MIB);
    set.keep = 64 * MIB;
    give(block);
    while (local.countdown < TICK_PERIOD_MAX / 2)
        ticker_tick(&set);
    os_sleep(PAUSE_NS);
    set.aged_ms = os_milliseconds();
    set.due = 1;
    size_t idle = heap.reclaim.due = reclaim_idle(&heap);
    ticker_tick(&set);
    assert_in_range(idle - reclaim_idle(&heap), PURGE_STEP / 2, 4 * PURGE_STEP + set.huge_page);
}

#define WITH_HEAP(test) cmocka_unit_test_setup_teardown(test, open_heap, close_heap)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_HEAP(a_page_is_dirty_once_its_last_block_has_gone),
        WITH_HEAP(the_budget_is_the_one_in_the_manual),
        WITH_HEAP(what_a_growing_heap_cannot_use_adds_to_no_peak),
        WITH_HEAP(only_pages_that_are_soon_needed_again_earn),
        WITH_HEAP(whoever_needs_the_pages_of_a_step_records_it),
        WITH_HEAP(a_trim_is_worth_it_once),
        WITH_HEAP(freeing_a_mapping_raises_the_threshold_up_to_its_bound),
        WITH_HEAP(a_thread_with_many_calls_between_its_looks_takes_few_steps),
        WITH_HEAP(caches_draw_no_more_than_their_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
