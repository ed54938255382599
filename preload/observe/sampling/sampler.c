/* With a logarithm and an exponential of its own, as the library does not link libm. */
#include "preload/observe/sampling/sampler.h"

#include "src/os/os.h"

#define LN_2 0.6931471805599453
#define RANDOM_STEP 0x9e3779b97f4a7c15U

/* ln(m * 2^e) = e ln 2 + 2 atanh((m - 1) / (m + 1)). Five terms leave an error near 1e-6. */
static double logarithm(int64_t positive)
{
    unsigned exponent = bit_highest((uint64_t)positive);
    double power = (double)(int64_t)bit_at(exponent);
    double x = ((double)positive - power) / ((double)positive + power), square = x * x;
    double series =
        1 + square * (1.0 / 3 + square * (1.0 / 5 + square * (1.0 / 7 + square * (1.0 / 9))));
    return exponent * LN_2 + 2 * x * series;
}

/* 1 - exp(-x), by a short series for a small x, and from there by doubling x. */
static double chance_within(double x)
{
    unsigned doublings = 0;
    for (; x > 1.0 / 16; doublings++)
        x *= 0.5;
    double chance = x * (1 - x * (1.0 / 2 - x * (1.0 / 6 - x * (1.0 / 24))));
    while (doublings--)
        chance *= 2 - chance;
    return chance;
}

/* An exponential variate, from a uniform one of 53 bits. */
static size_t draw_distance(Sampler *sampler, size_t mean)
{
    enum { BITS = 53 };
    sampler->random += RANDOM_STEP;
    int64_t uniform = (int64_t)(bits_mix(sampler->random) >> (64 - BITS) | 1);
    return mean == 1 ? 0 : (size_t)(int64_t)((BITS * LN_2 - logarithm(uniform)) * (double)mean);
}

static uint64_t new_seed(void)
{
    static uint64_t seeds_made;
    return bits_mix(os_secret() + __atomic_add_fetch(&seeds_made, 1, __ATOMIC_RELAXED));
}

bool sampler_takes(Sampler *sampler, size_t size, size_t mean)
{
    if (!sampler->random) {
        sampler->random = new_seed();
        sampler->distance = draw_distance(sampler, mean);
    }
    if (!sampler_stops_at(sampler, size)) {
        sampler_pass(sampler, size);
        return false;
    }
    sampler->distance = draw_distance(sampler, mean);
    return true;
}

uint64_t sampler_weight(size_t size, size_t mean)
{
    if (mean == 1)
        return size;
    return (uint64_t)(int64_t)((double)size / chance_within((double)size / (double)mean) + 0.5);
}
