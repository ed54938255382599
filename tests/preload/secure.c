/* A set-id program ignores LD_PRELOAD, so this one is linked against the library. */
#include "tests/preload/support.h"

#include <sys/auxv.h>

static void set_every_variable(void)
{
    CHECK(setenv("FITALLOC_STATS", "stats.json", 1) == 0);
    CHECK(setenv("FITALLOC_TRACE", "calls.trace", 1) == 0);
    CHECK(setenv("FITALLOC_LIMIT", "16M", 1) == 0);
}

/* Real and effective ids that differ make the kernel set AT_SECURE, as a set-id file does. */
static void also_become_set_id(void)
{
    set_every_variable();
    if (setregid(getegid() + 1, getegid()) != 0)
        skip("only root can start a set-id process");
}

static void plain_program_obeys_the_environment(void)
{
    CHECK(!getauxval(AT_SECURE));
    CHECK_NO_MEMORY(malloc(32 * MIB));
}

static void set_id_program_ignores_it(void)
{
    CHECK(getauxval(AT_SECURE));
    CHECK(malloc(32 * MIB));
    CHECK(strcmp(policy_observed(), "pool") == 0);
}

static void files_are_written(const Outcome *outcome)
{
    (void)outcome;
    CHECK(access("stats.json", F_OK) == 0 && access("calls.trace", F_OK) == 0);
}

static void no_file_is_written(const Outcome *outcome)
{
    (void)outcome;
    CHECK(access("stats.json", F_OK) != 0 && access("calls.trace", F_OK) != 0);
}

const TestCase test_cases[] = {
    {CASE(plain_program_obeys_the_environment), .before_exec = set_every_variable,
     .verify = files_are_written},
    {CASE(set_id_program_ignores_it), .before_exec = also_become_set_id,
     .verify = no_file_is_written},
    {0},
};
