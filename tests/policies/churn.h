/* Random calls whose blocks hold a pattern, so that a wrong byte shows. Safe in any thread. */
#ifndef FITALLOC_TESTS_CHURN_H
#define FITALLOC_TESTS_CHURN_H

#include "policies/allocator.h"
#include "tests/check.h"

typedef struct {
    unsigned char *block;
    size_t size;
    unsigned char fill;
} Slot;

/* One call on a slot, which leaves it empty if an allocation fails. NULL, or what went wrong. */
const char *churn_step(Allocator *allocator, Slot *slot, uint64_t *seed, unsigned size_bits);
const char *churn_empty(Allocator *allocator, Slot *slot);

/* Runs a test once for each policy, which it finds in its state. */
int run_for_each_policy(const char *name, CMUnitTestFunction test);
#define FOR_EACH_POLICY(test) run_for_each_policy(#test, test)

#endif
