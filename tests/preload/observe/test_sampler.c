/* The sampler, from a fixed seed, against the chances that pprof assumes. */
#include "preload/observe/sampling/sampler.h"
#include "tests/check.h"

#include <math.h>

enum { MEAN = 4096, BLOCKS = 1000000 };

static double chance_of(size_t size, size_t mean)
{
    return -expm1(-(double)size / (double)mean);
}

TEST(each_size_has_its_chance_whatever_came_before)
{
    static const size_t sizes[] = {1, 16, 1000, MEAN, 3 * MEAN, 8};
    size_t taken[COUNT_OF(sizes)] = {0};
    Sampler sampler = {.random = 1};
    for (int block = 0; block < BLOCKS; block++)
        for (size_t i = 0; i < COUNT_OF(sizes); i++)
            taken[i] += sampler_takes(&sampler, sizes[i], MEAN);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        double chance = chance_of(sizes[i], MEAN);
        double deviation = sqrt(BLOCKS * chance * (1 - chance));
        assert_true(fabs((double)taken[i] - BLOCKS * chance) < 4 * deviation);
    }
}

TEST(weight_is_size_over_chance)
{
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        size_t size = random_size(&seed, 44), mean = 1 + random_size(&seed, 39);
        double exact = (double)size / chance_of(size, mean);
        assert_true(fabs((double)sampler_weight(size, mean) - exact) <= 0.5 + exact / 1e6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_size_has_its_chance_whatever_came_before),
        cmocka_unit_test(weight_is_size_over_chance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
