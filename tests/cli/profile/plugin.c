/* Built twice, with two names for LEAK_IN. */
#include <stdlib.h>

void leak(size_t size);

static void *volatile kept;

static __attribute__((noinline)) void LEAK_IN(size_t size)
{
    kept = malloc(size);
}

void leak(size_t size)
{
    LEAK_IN(size);
    kept = NULL;
}
