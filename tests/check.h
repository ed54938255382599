/* What the unit tests share: cmocka, two more assertions, and seeded randomness. */
#ifndef FITALLOC_TESTS_CHECK_H
#define FITALLOC_TESTS_CHECK_H

#include "src/base.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

static inline void assert_sound(const char *fault)
{
    if (fault)
        fail_msg("broken invariant: %s", fault);
}

static inline void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

static inline size_t random_below(uint64_t *seed, size_t end)
{
    return bits_mix(++*seed) % end;
}

/* Each power of two up to 2^bits is about as likely as the next. */
static inline size_t random_size(uint64_t *seed, unsigned bits)
{
    return 1 + random_below(seed, (size_t)2 << random_below(seed, bits));
}

#endif
