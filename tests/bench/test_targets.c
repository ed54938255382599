/* Means and judgements, from results small enough to work out by hand. */
#include "bench/targets.h"
#include "tests/check.h"

#include <math.h>

enum { POOL = 1, FIRST, JEMALLOC, MIMALLOC, COUNT };

static const Contender contenders[COUNT] = {
    {"glibc", CONTENDER_GLIBC, NULL},   {"pool", CONTENDER_POLICY, NULL},
    {"first", CONTENDER_POLICY, NULL},  {"jemalloc", CONTENDER_PEER, NULL},
    {"mimalloc", CONTENDER_PEER, NULL},
};
static Results results;

static int results_reset(void **state)
{
    (void)state;
    results = (Results){.contenders = contenders, .contender_count = COUNT};
    return 0;
}

/* The first figure of each contender, where 0 is a failure. The second is its square. */
static void row_add(const char *name, const double values[COUNT])
{
    Row *row = &results.rows[results.row_count++];
    for (size_t i = 0; i < workload_count; i++) {
        if (strcmp(workloads[i].name, name) == 0)
            row->workload = &workloads[i];
    }
    assert_non_null(row->workload);
    for (size_t i = 0; i < COUNT; i++) {
        double square = values[i] * values[i];
        row->cells[i] = (Series){.runs = values[i] > 0,
                                 .figures = {summary_of(&values[i], 1), summary_of(&square, 1)}};
    }
}
#define ROW(name, ...) row_add(name, (const double[COUNT]){__VA_ARGS__})

static Judgement check(const char *key, const char *policy, double figure, const char *status)
{
    Judgement judgements[JUDGEMENTS_MAX], found = {0};
    for (size_t i = targets_judge(&results, judgements); i-- > 0;) {
        if (strcmp(judgements[i].key, key) == 0 && strcmp(judgements[i].policy, policy) == 0)
            found = judgements[i];
    }
    assert_non_null(found.key);
    assert_true(isnan(figure) ? isnan(found.figure) : fabs(found.figure - figure) < 1e-9);
    assert_string_equal(judgement_status(&found), status);
    return found;
}

TEST(fastest_peer_is_the_one_with_the_best_mean)
{
    ROW("mixed", 8, 2, 8, 1, 9);
    ROW("calloc", 8, 2, 8, 16, 1);
    check("bound-time-peer", "pool", 2.0 / 3, "met");
    assert_true(fabs(results_means(&results, &group_bound, POOL).against_each_fastest - 2) < 1e-9);
    check("bound-rss", "pool", 1.0 / 16, "met");
}

TEST(one_slow_workload_misses_its_target)
{
    ROW("mixed", 8, 1, 8, 4, 9);
    ROW("calloc", 8, 6, 8, 9, 5);
    assert_string_equal(check("bound-worst-peer", "pool", 1.2, "missed").workload, "calloc");
}

TEST(a_failure_leaves_no_mean)
{
    ROW("lua", 4, 1, 9, 2, 2);
    ROW("perl", 4, 0, 4, 2, 2);
    check("programs-time-peer", "pool", NAN, "not measured");
    check("programs-time", "first", 1.5, "missed");
    check("programs-time", "best", NAN, "not measured");
}

TEST(a_skipped_program_makes_a_mean_partial)
{
    for (size_t i = 0; workloads[i].group == &group_programs; i++)
        ROW(workloads[i].name, 4, 1, 4, 2, 1);
    assert_false(check("programs-time-jemalloc", "pool", 0.5, "met").is_partial);
    results.rows[0] = (Row){.workload = workloads, .skipped = "absent"};
    assert_true(check("programs-time-jemalloc", "pool", 0.5, "met").is_partial);
}

TEST(the_lock_is_judged_by_its_worst_workload)
{
    ROW("private-1", 1, 1, 2, 1, 1);
    ROW("private-16", 1, 1, 3, 1, 1);
    ROW("server-1", 1, 1, 2, 1, 1);
    ROW("server-16", 1, 1, 7, 1, 1);
    assert_string_equal(check("lock", "first", 3.5, "missed").workload, "server-16");
}

TEST(single_figures_meet_their_bounds)
{
    ROW("startup", 1, 2, 3, 5, 2);
    ROW("holes-10k", 0, 100, 100);
    ROW("holes-1m", 0, 110, 250);
    ROW("release-trim", 0, 3, 40);
    check("startup", "pool", 1, "met");
    check("startup", "first", 1.5, "missed");
    check("holes", "pool", 1.1, "met");
    check("holes", "first", 2.5, "missed");
    check("release-trim", "pool", 3, "met");
    check("release-trim", "first", 40, "missed");
    check("release-unasked", "pool", NAN, "not measured");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(fastest_peer_is_the_one_with_the_best_mean, results_reset),
        cmocka_unit_test_setup(one_slow_workload_misses_its_target, results_reset),
        cmocka_unit_test_setup(a_failure_leaves_no_mean, results_reset),
        cmocka_unit_test_setup(a_skipped_program_makes_a_mean_partial, results_reset),
        cmocka_unit_test_setup(the_lock_is_judged_by_its_worst_workload, results_reset),
        cmocka_unit_test_setup(single_figures_meet_their_bounds, results_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
