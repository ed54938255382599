/* How the variables are read, and what FITALLOC_LIMIT does. */
#include "tests/preload/support.h"

#include <ctype.h>
#include <dirent.h>

static void respell_policy(const char *suffix, bool capitals, char dash)
{
    char spelling[64];
    snprintf(spelling, sizeof spelling, "%s%s%s", *suffix == ' ' ? " \t" : "", policy_asked(),
             suffix);
    for (char *letter = spelling; *letter; letter++)
        *letter = (char)(*letter == '-' ? dash : capitals ? toupper(*letter) : *letter);
    CHECK(setenv("FITALLOC_POLICY", spelling, 1) == 0);
}

static void spell_in_capitals(void)
{
    respell_policy("", true, '-');
}

static void spell_with_spaces(void)
{
    respell_policy("  ", false, '-');
}

static void spell_with_dash_fit(void)
{
    respell_policy("-fit", false, '-');
}

static void spell_with_underscores(void)
{
    respell_policy("-fit", true, '_');
}

static void spell_with_fit(void)
{
    respell_policy("Fit", false, '_');
}

static void unset_policy(void)
{
    CHECK(unsetenv("FITALLOC_POLICY") == 0);
}

static void set_a_very_long_policy(void)
{
    static char name[20000];
    CHECK(setenv("FITALLOC_POLICY", memset(name, 'x', sizeof name - 1), 1) == 0);
}

/* Before the constructors there is no `environ`, and the library must find the variables itself. */
static void bury_policy_in_a_large_environment(void)
{
    static char filler[50000];
    unset_policy();
    CHECK(setenv("FILLER", memset(filler, 'x', sizeof filler - 1), 1) == 0);
    CHECK(setenv("NOT_FITALLOC_POLICY", "bad", 1) == 0 &&
          setenv("FITALLOC_POLICY2", "bad", 1) == 0);
    CHECK(setenv("FITALLOC_POLICY", policy_asked(), 1) == 0);
}

static void asked_policy_applies(void)
{
    CHECK(policy_is(policy_observed()));
}

static void default_policy_applies(void)
{
    CHECK(strcmp(policy_observed(), "pool") == 0);
}

static void *fill_to_the_limit(void *unused)
{
    static const size_t sizes[] = {200, 2 * MIB, 5000, 100000, 96};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        size_t bytes;
        void *chain = chain_until_refused(sizes[i], &bytes);
        CHECK_SIZE(bytes, <=, 8 * MIB);
        CHECK_SIZE(bytes, >=, 6 * MIB);
        chain_free(chain);
    }
    return unused;
}

static void limit_caps_the_heap_and_frees_recover(void)
{
    fill_to_the_limit(NULL);
    in_thread(fill_to_the_limit, NULL);
}

static void limit_caps_every_call(void)
{
    void *small = new_filled(100, 1), *large = new_filled(MIB, 2), *result = NULL;
    CHECK_NO_MEMORY(calloc(9, MIB));
    CHECK_NO_MEMORY(memalign(MIB, 9 * MIB));
    CHECK(posix_memalign(&result, 64, 9 * MIB) == ENOMEM);
    CHECK_NO_MEMORY(realloc(hide(small), 9 * MIB));
    CHECK_NO_MEMORY(realloc(hide(large), 9 * MIB));
    free_filled(small, 1, 100);
    free_filled(realloc(large, 5 * MIB), 2, MIB);
}

static void limit_is_one_gib(void)
{
    free(hide(malloc(1000 * MIB)));
    CHECK(malloc(1000 * MIB));
    CHECK_NO_MEMORY(malloc(30 * MIB));
}

static void there_is_no_limit(void)
{
    CHECK(malloc(GIB + MIB));
}

static void nothing_is_written(const Outcome *outcome)
{
    (void)outcome;
    struct dirent **entries;
    CHECK(scandir(".", &entries, NULL, NULL) == 2); /* . and .. */
}

#define EVERY_NAME "first[^\n]*best[^\n]*worst[^\n]*quick[^\n]*boundary-tag[^\n]*pool"
#define BAD_POLICY .output = COMPLAINT("FITALLOC_POLICY[^\n]*" EVERY_NAME)
#define BAD_LIMIT .output = COMPLAINT("FITALLOC_LIMIT")
#define AFTER(preparation, function)                                                               \
    .name = #preparation, .run = (function), .before_exec = (preparation)

static void *allocate_after_some_calls(void *unused)
{
    (void)unused;
    chain_free(chain_new(20, 100));
    return malloc(100);
}

/* Each heap has regions of its own, which lie far apart. */
static bool second_thread_shares_the_heap(void)
{
    size_t own = (size_t)malloc(100), other = (size_t)in_thread(allocate_after_some_calls, NULL);
    return size_max(own, other) - size_min(own, other) < MIB;
}

static void one_heap_serves_all(void)
{
    CHECK(second_thread_shares_the_heap());
}

static void only_the_pool_spreads_threads_that_never_meet(void)
{
    CHECK(second_thread_shares_the_heap() == !policy_is("pool"));
}

const TestCase test_cases[] = {
    {AFTER(spell_in_capitals, asked_policy_applies)},
    {AFTER(spell_with_spaces, asked_policy_applies)},
    {AFTER(spell_with_dash_fit, asked_policy_applies)},
    {AFTER(spell_with_underscores, asked_policy_applies)},
    {AFTER(spell_with_fit, asked_policy_applies)},
    {AFTER(bury_policy_in_a_large_environment, trim), .before_constructors = asked_policy_applies},
    {AFTER(unset_policy, default_policy_applies)},
    {AFTER(set_a_very_long_policy, default_policy_applies), BAD_POLICY},
    {WITH("FITALLOC_POLICY=", default_policy_applies)},
    {WITH("FITALLOC_POLICY=  ", default_policy_applies)},
    {WITH("FITALLOC_POLICY=buddy", default_policy_applies), BAD_POLICY},
    {WITH("FITALLOC_POLICY=bes", default_policy_applies), BAD_POLICY},
    {WITH("FITALLOC_POLICY=bests", default_policy_applies), BAD_POLICY},
    {WITH("FITALLOC_POLICY=fit", default_policy_applies), BAD_POLICY},
    {WITH("FITALLOC_POLICY=two\nlines%s%n", default_policy_applies), BAD_POLICY},
    {CASE(limit_caps_the_heap_and_frees_recover), .setting = "FITALLOC_LIMIT=8M"},
    {CASE(limit_caps_every_call), .setting = "FITALLOC_LIMIT=8M"},
    {WITH("FITALLOC_LIMIT=1G", limit_is_one_gib)},
    {WITH("FITALLOC_LIMIT=1024m", limit_is_one_gib)},
    {WITH("FITALLOC_LIMIT=1048576K", limit_is_one_gib)},
    {WITH("FITALLOC_LIMIT=1073741824", limit_is_one_gib)},
    {WITH("FITALLOC_LIMIT= 1GiB ", limit_is_one_gib)},
    {WITH("FITALLOC_LIMIT=", there_is_no_limit)},
    {WITH("FITALLOC_LIMIT=lots", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_LIMIT=M", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_LIMIT=-1", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_LIMIT=12Q", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_LIMIT=8M8", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_LIMIT=18446744073709551617", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_LIMIT=17179869185G", there_is_no_limit), BAD_LIMIT},
    {WITH("FITALLOC_HEAPS=1", one_heap_serves_all), .flags = NOT_EMULATED},
    {WITH("FITALLOC_HEAPS=2", only_the_pool_spreads_threads_that_never_meet),
     .flags = NOT_EMULATED},
    {WITH("FITALLOC_HEAPS=0", asked_policy_applies), .output = COMPLAINT("FITALLOC_HEAPS")},
    {WITH("FITALLOC_HEAPS=1K", asked_policy_applies), .output = COMPLAINT("FITALLOC_HEAPS")},
    {WITH("FITALLOC_STATS=", asked_policy_applies), .verify = nothing_is_written},
    {WITH("FITALLOC_STATS=0", asked_policy_applies), .verify = nothing_is_written},
    {0},
};
