/* Means and judgements, from results small enough to work out by hand. */
#include "bench/race.h"
#include "bench/targets.h"
#include "tests/check.h"

#include <math.h>

enum { POOL = 1, FIRST, JEMALLOC, MIMALLOC, CONTROL, STATS, OLD, COUNT };

static const Allocator allocators[COUNT] = {
    {.contender = {"glibc", CONTENDER_GLIBC, NULL}},
    {.contender = {"pool", CONTENDER_POLICY, NULL}},
    {.contender = {"first", CONTENDER_POLICY, NULL}},
    {.contender = {"jemalloc", CONTENDER_PEER, NULL}},
    {.contender = {"mimalloc", CONTENDER_PEER, NULL}},
    {.contender = {CONTROL_NAME, CONTENDER_POLICY, NULL}, .role = ROLE_CONTROL},
    {.contender = {"pool@stats", CONTENDER_POLICY, NULL}, .role = ROLE_OBSERVED},
    {.contender = {"pool@old", CONTENDER_POLICY, NULL}},
};
static Benchmark benchmark;
static Results *results; /* the setting that rows are added to, and that is checked */

static void setting_add(HugePages setting)
{
    results = &benchmark.settings[benchmark.setting_count++];
    results->huge_pages = setting;
    results->allocators = allocators;
    results->allocator_count = COUNT;
    results->row_count = 0;
}

static int results_reset(void **state)
{
    (void)state;
    benchmark.setting_count = 0;
    setting_add(HUGE_PAGES_DEFAULT);
    return 0;
}

/* The first figure of each allocator, where 0 is a failure. The second is its square. */
static void row_add(const char *name, const double values[COUNT])
{
    Row *row = &results->rows[results->row_count++];
    *row = (Row){0};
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
    for (size_t i = targets_judge(&benchmark, judgements); i-- > 0;) {
        if (strcmp(judgements[i].key, key) == 0 && strcmp(judgements[i].policy, policy) == 0 &&
            judgements[i].huge_pages == results->huge_pages)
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
    assert_true(fabs(results_means(results, &group_bound, POOL).against_each_fastest - 2) < 1e-9);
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
    results->rows[0] = (Row){.workload = workloads, .skipped = "absent"};
    assert_true(check("programs-time-jemalloc", "pool", 0.5, "met").is_partial);
}

TEST(the_headline_takes_each_peer_at_its_best)
{
    ROW("mixed", 8, 3, 8, 6, 4);
    setting_add(HUGE_PAGES_OFF);
    ROW("mixed", 8, 5, 8, 7, 8);
    check("bound-time-peer", "pool", 5.0 / 7, "met");
    setting_add(HUGE_PAGES_ON);
    ROW("mixed", 8, 3, 8, 2, 4);
    check("bound-time-peer", "pool", 1.5, "missed");
    results = benchmark.settings;
    check("bound-time-peer", "pool", 0.75, "met");
    check("bound-headline", "pool", 1.5, "missed");
    Headline headline = benchmark_headline(&benchmark, &group_bound);
    assert_string_equal(headline.peer, "jemalloc");
    assert_int_equal(headline.peer_setting, HUGE_PAGES_ON);
}

TEST(the_control_gives_each_ratio_its_noise)
{
    ROW("mixed", 8, 2, 8, 4, 4, 2 * exp(0.1), 2);
    ROW("calloc", 8, 2, 8, 4, 4, 2 * exp(-0.1), 8);
    assert_true(fabs(check("bound-worst-peer", "pool", 0.5, "met").noise - 0.1) < 1e-9);
    assert_true(fabs(check("bound-observed", "pool@stats", 2, "missed").noise - 0.1 / sqrt(2)) <
                1e-9);
    check("bound-observed", "pool@profile", NAN, "not measured");
}

TEST(a_mean_on_one_thread_leaves_out_threaded_programs)
{
    ROW("lua", 4, 1, 3);
    ROW("git", 4, 1, 12);
    assert_true(isnan(check("programs-time-single", "first", 0.75, "met").noise));
    check("programs-time", "first", 1.5, "missed");
}

TEST(services_are_judged_beside_glibc_and_the_peers)
{
    ROW("sparse-1m", 40, 66, 67);
    ROW("drift", 10, 11, 10);
    ROW("redis-bursts", 50, 40, 45, 32, 80);
    ROW("contention-2", 0.5, 10, 11);
    assert_true(check("sparse-1m", "pool", 66, "met").bound == 66);
    check("sparse-1m", "first", 67, "missed");
    check("drift", "pool", 1.21, "missed");
    check("redis-rss", "pool", 0.8, "met");
    check("redis-rss-peer", "pool", 1.25, "missed");
    check("slow-calls", "pool", 10, "met");
    check("slow-calls", "first", 11, "missed");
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

TEST(the_sweep_counts_cliffs_against_the_peer_with_the_best_mean)
{
    check("sweep-cells-glibc", "pool", NAN, "not measured");
    ROW("sweep-pair-32", 10, 12, 0, 4, 100);
    ROW("sweep-batch-9k", 10, 20, 0, 5, 1);
    ROW("sweep-remote-16m", 100, 9, 0, 8, 100);
    assert_string_equal(check("sweep-cells-peer", "pool", 2, "missed").workload, "sweep-batch-9k");
    check("sweep-cells-glibc", "pool", 1, "missed");
    check("sweep-headline", "pool", cbrt(12.0 * 20 * 9 / (4 * 5 * 8)), "missed");
}

TEST(the_matrix_is_judged_at_its_worst_length)
{
    ROW("matrix-1000", 2, 1);
    ROW("matrix-4000", 2, 8);
    ROW("matrix-8000", 4, 5);
    assert_string_equal(check("matrix", "pool", 4, "missed").workload, "matrix-4000");
    ROW("matrix-65536", 4, 0);
    check("matrix", "pool", NAN, "not measured");
}

/* Adds a row on which the logarithms of pool's time over pool@old's are these. */
static Race race_add(const char *name, size_t rounds, const double *logs)
{
    static double times[WORKLOADS_MAX][4], ones[] = {1, 1, 1, 1};
    ROW(name, 1);
    Row *row = &results->rows[results->row_count - 1];
    row->cells[POOL] = (Series){.runs = rounds, .times = times[results->row_count]};
    row->cells[OLD] = (Series){.runs = rounds, .times = ones};
    for (size_t i = 0; i < rounds; i++)
        row->cells[POOL].times[i] = exp(logs[i]);
    return race_on_row(results, row, OLD);
}

TEST(a_race_has_students_interval)
{
    assert_true(race_is_entered(results, OLD));
    assert_false(race_is_entered(results, POOL) || race_is_entered(results, CONTROL));
    Race race = race_add("lua", 3, (double[]){-0.11, -0.10, -0.09});
    assert_true(fabs(log(race.ratio) + 0.1) < 1e-9);
    assert_true(fabs(log(race.high / race.ratio) - 4.303 * 0.01 / sqrt(3)) < 1e-9);
    assert_string_equal(race_verdict(race), "faster");
    assert_string_equal(race_verdict(race_add("jq", 3, (double[]){0.09, 0.10, 0.11})), "slower");
    /* Two equal variances of two degrees of freedom each have four together. */
    race = race_on_group(results, &group_programs, OLD);
    assert_true(fabs(log(race.high) - 2.776 * 0.01 / sqrt(6)) < 1e-6);
    assert_string_equal(race_verdict(race), "the same");
    assert_null(race_verdict(race_add("z3", 1, (double[]){0.5})));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(fastest_peer_is_the_one_with_the_best_mean, results_reset),
        cmocka_unit_test_setup(one_slow_workload_misses_its_target, results_reset),
        cmocka_unit_test_setup(a_failure_leaves_no_mean, results_reset),
        cmocka_unit_test_setup(a_skipped_program_makes_a_mean_partial, results_reset),
        cmocka_unit_test_setup(the_headline_takes_each_peer_at_its_best, results_reset),
        cmocka_unit_test_setup(the_control_gives_each_ratio_its_noise, results_reset),
        cmocka_unit_test_setup(a_mean_on_one_thread_leaves_out_threaded_programs, results_reset),
        cmocka_unit_test_setup(services_are_judged_beside_glibc_and_the_peers, results_reset),
        cmocka_unit_test_setup(the_sweep_counts_cliffs_against_the_peer_with_the_best_mean,
                               results_reset),
        cmocka_unit_test_setup(the_matrix_is_judged_at_its_worst_length, results_reset),
        cmocka_unit_test_setup(a_race_has_students_interval, results_reset),
        cmocka_unit_test_setup(single_figures_meet_their_bounds, results_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
