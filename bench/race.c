#include "bench/race.h"

#include <math.h>
#include <string.h>

/* The logarithm of a ratio, and its variance with the degrees of freedom behind that. */
typedef struct {
    double mean, variance, freedom;
} Estimate;

static size_t policy_of(const Results *results, size_t build)
{
    return results_allocator(results, contender_policy(&results->allocators[build].contender).text);
}

bool race_is_entered(const Results *results, size_t build)
{
    const Allocator *allocator = &results->allocators[build];
    size_t policy = policy_of(results, build);
    return allocator->contender.kind == CONTENDER_POLICY && allocator->role == ROLE_RIVAL &&
           policy != build && policy < results->allocator_count;
}

static Estimate row_estimate(const Results *results, const Row *row, size_t build)
{
    const Series *own = &row->cells[policy_of(results, build)], *other = &row->cells[build];
    size_t rounds = size_min(own->runs, other->runs);
    if (rounds == 0)
        return (Estimate){NAN, NAN, 0};
    double mean = 0, squares = 0, freedom = (double)rounds - 1;
    for (size_t i = 0; i < rounds; i++)
        mean += log(own->times[i] / other->times[i]) / (double)rounds;
    for (size_t i = 0; i < rounds; i++)
        squares += pow(log(own->times[i] / other->times[i]) - mean, 2);
    return (Estimate){mean, rounds > 1 ? squares / freedom / (double)rounds : NAN, freedom};
}

/* Student's t for 95%. Beyond the table, the first terms of its series in 1 / freedom. */
static double student_t(double freedom)
{
    static const double few[] = {12.71, 12.71, 4.303, 3.182, 2.776};
    if (freedom < 4.5)
        return few[lround(freedom)];
    return 1.96 + 2.372 / freedom + 2.823 / (freedom * freedom);
}

static Race race_of(Estimate estimate)
{
    double margin = student_t(estimate.freedom) * sqrt(estimate.variance);
    return (Race){exp(estimate.mean), exp(estimate.mean - margin), exp(estimate.mean + margin)};
}

Race race_on_row(const Results *results, const Row *row, size_t build)
{
    return race_of(row_estimate(results, row, build));
}

Race race_on_group(const Results *results, const Group *group, size_t build)
{
    double count = 0, sum = 0, variance = 0, doubt = 0;
    for (const Row *row = results->rows; row < results->rows + results->row_count; row++) {
        if (row->workload->group != group || row->skipped)
            continue;
        Estimate estimate = row_estimate(results, row, build);
        count++;
        sum += estimate.mean;
        variance += estimate.variance;
        doubt += estimate.variance * estimate.variance / estimate.freedom;
    }
    if (count == 0)
        return (Race){NAN, NAN, NAN};
    /* Welch's degrees of freedom: few, if one noisy workload outweighs the rest. */
    double freedom = doubt > 0 ? variance * variance / doubt : 1;
    return race_of((Estimate){sum / count, variance / (count * count), freedom});
}

const char *race_verdict(Race race)
{
    if (isnan(race.low))
        return NULL;
    return race.high < 1 ? "faster" : race.low > 1 ? "slower" : "the same";
}
