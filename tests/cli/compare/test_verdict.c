/* What is concluded from given measurements. */
#include "cli/compare/comparison.h"
#include "tests/cli/capture.h"

static const Contender contenders[] = {
    {"glibc", CONTENDER_GLIBC, NULL},
    {"best", CONTENDER_POLICY, "a"},
    {"pool", CONTENDER_POLICY, "a"},
    {"jemalloc", CONTENDER_PEER, "b"},
};

/* Each time varies by `noise` either way. A time of zero is a failure. Memory is equal for all. */
static void assert_verdict(size_t runs, const double *times, double noise, const char *expected)
{
    Comparison comparison = {.runs = runs, .count = COUNT_OF(contenders)};
    for (size_t i = 0; i < comparison.count; i++)
        comparison.series[i] = (Series){
            .contender = &contenders[i],
            .failure.status = times[i] > 0 ? RUN_OK : RUN_KILLED,
            .runs = runs,
            .likely[FIGURE_TIME] = {times[i], times[i] - noise, times[i] + noise},
            .likely[FIGURE_RSS] = {100, 100, 100},
        };
    Capture capture;
    comparison_write_verdicts(capture_begin(&capture), &comparison);
    char *written = capture_end(&capture);
    assert_contains(written, expected);
    free(written);
}

TEST(a_clear_leader_is_named)
{
    assert_verdict(5, (double[]){10, 12, 8, 9}, 0.1,
                   "Fastest:         pool, with 20% less time than glibc\n"
                   "Smallest:        none, the differences are within the noise\n");
    assert_verdict(5, (double[]){10, 11, 12, 9}, 0.1,
                   "Fastest:         jemalloc, with 10% less time than glibc\n"
                   "Fastest policy:  best, with 10% more time than glibc\n");
}

TEST(noise_is_called_noise)
{
    const char *none = "Fastest:         none, the differences are within the noise\n";
    assert_verdict(5, (double[]){10, 12, 8, 9}, 3, none);
    assert_verdict(5, (double[]){1000, 1001, 1002, 1003}, 0, none);
    assert_verdict(5, (double[]){10, 14, 8, 9}, 1.1,
                   "pool\n                 but within the noise of jemalloc, glibc\n");
    assert_verdict(2, (double[]){10, 12, 8, 9}, 0, "It takes --runs 3 or more");
}

TEST(a_close_race_suggests_turns)
{
    assert_verdict(5, (double[]){10, 12, 8, 9}, 3, "\n--together has far less noise");
}

TEST(a_lone_policy_is_named)
{
    assert_verdict(5, (double[]){10, 12, 0, 9}, 0.1,
                   "Fastest policy:  best, with 20% more time than glibc\n");
}

TEST(a_failure_never_wins)
{
    assert_verdict(5, (double[]){0, 12, 0, 13}, 0.1, "Fastest:         best\n");
    assert_verdict(5, (double[]){10, 0, 0, 0}, 0.1, "Fastest:         none, too few ran");
    assert_verdict(5, (double[]){0, 0, 0, 0}, 0.1, "did not succeed under any allocator");
}

TEST(medians_and_spreads)
{
    const double values[] = {9, 1, 4, 2, 3, 5, 6, 7, 1000};
    assert_true(summary_of(values, 3).median == 4);
    assert_true(summary_of(values, 4).median == 3);
    assert_true(summary_spread(summary_of(values, 3)) == 1);
    assert_true(summary_spread(summary_of(values, 0)) == 0);
    assert_true(summary_of(values, 9).most == 1000);
}

TEST(more_runs_outvote_an_outlier)
{
    const double values[] = {1000, 1, 4, 2, 3, 5, 6, 7, 9};
    assert_true(summary_of_median(values, 7).most == 1000);
    Summary likely = summary_of_median(values, 9);
    assert_true(likely.least == 2 && likely.median == 5 && likely.most == 9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clear_leader_is_named),
        cmocka_unit_test(noise_is_called_noise),
        cmocka_unit_test(a_failure_never_wins),
        cmocka_unit_test(medians_and_spreads),
        cmocka_unit_test(more_runs_outvote_an_outlier),
        cmocka_unit_test(a_close_race_suggests_turns),
        cmocka_unit_test(a_lone_policy_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
