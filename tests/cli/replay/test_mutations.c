/* Damages each sample in seeded ways. The readers must refuse it or give a sound tape. */
#include "tests/check.h"
#include "tests/cli/replay/loaded.h"

#include <stdlib.h>

enum { ROUNDS = 1500, ROOM = 4096 };

static size_t mutate(uint8_t *bytes, size_t count, unsigned *seed)
{
    size_t at = (size_t)rand_r(seed) % count, from = (size_t)rand_r(seed) % count;
    size_t run = (size_t)rand_r(seed) % (count - at);
    switch (rand_r(seed) % 5) {
    case 0:
        bytes[at] = (uint8_t)rand_r(seed);
        return count;
    case 1:
        bytes[at] = bytes[from];
        return count;
    case 2:
        bytes[at] ^= 1;
        return count;
    case 3:
        memmove(bytes + at, bytes + at + run, count - at - run);
        return count - run;
    default:
        run %= ROOM - count + 1;
        memmove(bytes + at + run, bytes + at, count - at);
        return count + run;
    }
}

static void sample_survives(void **state)
{
    uint8_t sample[ROOM], bytes[ROOM];
    FILE *file = fopen(*state, "r");
    assert_non_null(file);
    size_t sample_count = fread(sample, 1, sizeof sample, file);
    fclose(file);
    assert_true(load_bytes(sample, sample_count).ok);

    unsigned seed = 1, accepted = 0;
    for (int round = 0; sample_count > 0 && round < ROUNDS; round++) {
        size_t count = sample_count;
        memcpy(bytes, sample, count);
        for (int i = 0; i <= round % 3 && count > 0; i++)
            count = mutate(bytes, count, &seed);
        accepted += load_bytes(bytes, count).ok;
    }
    /* Both ends of the reader were reached. */
    assert_in_range(accepted, ROUNDS / 20, ROUNDS - ROUNDS / 20);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(sample_survives, argv[argc - 1])};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
