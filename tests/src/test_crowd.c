#include "src/crowd.h"
#include "src/os.h"
#include "tests/check.h"

#include <pthread.h>

enum { SITTERS = 8, MILLISECOND_NS = 1000000 };

static Crowd crowd;

/* Returns the crowd if the turn was cut short, as it must be: the test would wait a minute. */
static void *sit_out_for_long(void *unused)
{
    (void)unused;
    uint64_t end = os_nanoseconds() + (uint64_t)60000 * MILLISECOND_NS;
    crowd_sit_out(&crowd, end);
    return os_nanoseconds() < end ? &crowd : NULL;
}

TEST(every_sleeper_comes_back_when_the_lock_is_quiet)
{
    crowd = (Crowd){.has_scout = 1};
    pthread_t sitters[SITTERS];
    for (size_t i = 0; i < SITTERS; i++)
        assert_int_equal(pthread_create(&sitters[i], NULL, sit_out_for_long, NULL), 0);
    while (LOAD(crowd.sidelined) < SITTERS)
        sched_yield();
    /* With all of them waiting, this thread takes the scout's post and leaves it. */
    STORE(crowd.has_scout, 0);
    assert_non_null(sit_out_for_long(NULL));
    for (size_t i = 0; i < SITTERS; i++) {
        void *came_early;
        assert_int_equal(pthread_join(sitters[i], &came_early), 0);
        assert_non_null(came_early);
    }
    assert_int_equal(crowd.sidelined, 0);
    assert_int_equal(crowd.has_scout, 0);
}

TEST(a_turn_ends_even_if_the_scout_never_reports)
{
    crowd = (Crowd){.has_scout = 1};
    uint64_t end = os_nanoseconds() + MILLISECOND_NS;
    crowd_sit_out(&crowd, end);
    assert_true(os_nanoseconds() >= end);
    assert_int_equal(crowd.sidelined, 0);
    assert_int_equal(crowd.has_scout, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sleeper_comes_back_when_the_lock_is_quiet),
        cmocka_unit_test(a_turn_ends_even_if_the_scout_never_reports)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
