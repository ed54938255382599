/* Holds 64 MiB in `kept` at exit, and at its peak 128 MiB more in `passing`. */
#include <stdlib.h>

enum { KEPT_ROUNDS = 1024, SMALL = 256, SMALLS = 128, LARGE = 32768, PASSING = 32 << 20 };

void *volatile last;

static __attribute__((noinline)) void kept(size_t size)
{
    last = malloc(size);
}

static __attribute__((noinline)) void *passing(void)
{
    void *block = calloc(1, PASSING);
    return last = block;
}

int main(void)
{
    for (int round = 0; round < KEPT_ROUNDS; round++)
        for (int i = 0; i <= SMALLS; i++)
            kept(i ? SMALL : LARGE);
    void *blocks[] = {passing(), passing(), passing(), passing()};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
    return 0;
}
