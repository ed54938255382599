/* What the guard's topics share. */
#ifndef TESTS_PRELOAD_GUARDED_H
#define TESTS_PRELOAD_GUARDED_H

#include "tests/preload/support.h"

#define GUARDING .flags = NOT_GLIBC | NOT_EMULATED, .setting = "FITALLOC_GUARD=1"

/* Only a guarded block has exactly this many usable bytes. */
enum { ODD_SIZE = 41 };

static inline bool is_guarded(void *odd_block)
{
    return malloc_usable_size(odd_block) % 2;
}

static inline char *new_guarded(void)
{
    char *block = malloc(ODD_SIZE);
    CHECK(is_guarded(block));
    return block;
}

#endif
