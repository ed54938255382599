#include "src/index/lanes.h"
#include "tests/check.h"

/* Mostly the edges, where reading integers as floats would go wrong. */
static Lane random_lane(uint64_t *seed)
{
    static const Lane edges[] = {0, LANE_BIAS, LANE_BIAS + 1, LANE_TOP - 1, LANE_TOP};
    size_t pick = random_below(seed, 2 * COUNT_OF(edges));
    return pick < COUNT_OF(edges) ? edges[pick] : lane_of((uint32_t)random_size(seed, 30));
}

TEST(vector_code_agrees_with_the_plain_loops)
{
    uint64_t seed = 1;
    for (int round = 0; round < 50000; round++) {
        _Alignas(CACHE_LINE) Lane lanes[LANE_COUNT], plain[LANE_COUNT];
        for (unsigned i = 0; i < LANE_COUNT; i++)
            lanes[i] = plain[i] = random_lane(&seed);
        Lane value = (Lane)size_max(random_lane(&seed), LANE_BIAS);
        unsigned count = (unsigned)random_below(&seed, LANE_COUNT + 1);
        assert_int_equal(lanes_at_least(lanes, value), lanes_at_least_plain(lanes, value));
        assert_int_equal(lanes_max(lanes), lanes_max_plain(lanes));
        lanes_cap(lanes, count, value);
        lanes_cap_plain(plain, count, value);
        assert_memory_equal(lanes, plain, sizeof lanes);
        lanes_lift(lanes, count, value);
        lanes_lift_plain(plain, count, value);
        assert_memory_equal(lanes, plain, sizeof lanes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(vector_code_agrees_with_the_plain_loops)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
