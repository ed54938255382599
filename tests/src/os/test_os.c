/* Mappings, tables, the clock and locks. */
#include "src/os/call.h"
#include "src/os/clock.h"
#include "src/os/lock.h"
#include "src/os/os.h"
#include "src/os/table.h"
#include "tests/check.h"

#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <time.h>

/* The linker sends the engine's calls here. */
long __real_os_call(long number, long a, long b, long c, long d, long e, long f);
long __wrap_os_call(long number, long a, long b, long c, long d, long e, long f);

static Table table, table_while_unmapping;
static long mapping_flags;

long __wrap_os_call(long number, long a, long b, long c, long d, long e, long f)
{
    if (number == SYS_munmap)
        table_while_unmapping = table;
    if (number == SYS_mmap)
        mapping_flags = d;
    return __real_os_call(number, a, b, c, d, e, f);
}

TEST(a_table_is_forgotten_before_it_is_unmapped)
{
    assert_true(table_reserve(&table, 1));
    ((char *)table.at)[0] = 7;
    assert_true(table_reserve(&table, MIB));
    assert_int_equal(((char *)table.at)[0], 7);
    table_while_unmapping = table;
    table_close(&table);
    assert_int_equal(table_while_unmapping.bytes, 0);
}

TEST(a_mapping_goes_where_it_is_required_or_nowhere)
{
    enum { FIXED_NOREPLACE = 0x100000 };
    size_t page = os_page_size();
    char *pages = os_map(NULL, 4 * MIB);
    pages[0] = 7;
    assert_int_equal(os_map_at(pages, page), MAP_OCCUPIED);
    assert_int_equal(pages[0], 7);
    assert_true(os_unmap(pages + page, 4 * MIB - page));
    /* Some kernels move a mere hint of this size to a huge page's boundary. */
    assert_int_equal(os_map_at(pages + page, 2 * MIB), MAP_DONE);
    assert_true(mapping_flags & FIXED_NOREPLACE);
    assert_true(os_unmap(pages, page + 2 * MIB));
}

TEST(a_failed_call_leaves_errno_alone)
{
    errno = EDOM;
    assert_int_equal(os_call(SYS_close, -1, 0, 0, 0, 0, 0), -EBADF);
    assert_int_equal(errno, EDOM);
}

static uint64_t libc_nanoseconds(void)
{
    struct timespec now;
    assert_int_equal(clock_gettime(CLOCK_MONOTONIC, &now), 0);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

TEST(the_clock_is_the_monotonic_one)
{
    uint64_t before = libc_nanoseconds(), ms = os_milliseconds(), ns = os_nanoseconds();
    assert_in_range(ns, before, libc_nanoseconds());
    assert_in_range(ms, before / 1000000 - 1000, ns / 1000000);
}

static volatile sig_atomic_t signals;

static void count_signal(int number)
{
    (void)number;
    signals++;
}

/* The timer is faster than the sleep, so a sleep that began again at each signal would not end. */
TEST(signals_neither_shorten_a_sleep_nor_restart_it)
{
    enum { NANOSECONDS = 30000000 };
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_signal}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
    uint64_t before = libc_nanoseconds();
    os_sleep(NANOSECONDS);
    uint64_t slept = libc_nanoseconds() - before;
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
    assert_true(signals > 0 && slept >= NANOSECONDS);
}

static Lock lock;
static size_t guarded;

static void *add_under_lock(void *times)
{
    for (size_t i = 0; i < (size_t)times; i++) {
        if (!lock_take(&lock))
            return &lock;
        guarded++;
        lock_drop(&lock);
    }
    return NULL;
}

static bool another_thread_gets_the_lock(void)
{
    pthread_t thread;
    void *refused;
    assert_int_equal(pthread_create(&thread, NULL, add_under_lock, (void *)1), 0);
    assert_int_equal(pthread_join(thread, &refused), 0);
    return !refused;
}

TEST(a_lock_excludes)
{
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, add_under_lock, (void *)50000), 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    assert_int_equal(guarded, COUNT_OF(threads) * 50000);
}

TEST(a_lock_refuses_its_own_holder)
{
    assert_true(another_thread_gets_the_lock());
    assert_true(lock_take(&lock) && lock_is_mine(&lock));
    assert_false(lock_take(&lock));
    lock_drop(&lock);
    assert_false(lock_is_mine(&lock));
}

TEST(a_frozen_lock_admits_the_freezer_alone)
{
    lock_begin_freeze();
    lock_freeze(&lock);
    assert_true(lock_take(&lock));
    lock_drop(&lock);
    assert_false(another_thread_gets_the_lock());
    lock_thaw(&lock);
    lock_end_freeze(false);
    assert_true(another_thread_gets_the_lock());
}

static void *take_and_vanish(void *unused)
{
    return lock_take(&lock) ? unused : &lock;
}

/* It lasts for the rest of the process, so this comes last. */
TEST(a_lock_is_abandoned_only_if_another_thread_had_it)
{
    pthread_t thread;
    assert_true(lock_take(&lock));
    lock_abandon(&lock);
    lock_drop(&lock);
    assert_false(lock_any_abandoned());
    assert_int_equal(pthread_create(&thread, NULL, take_and_vanish, NULL), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    lock_abandon(&lock);
    assert_true(lock_any_abandoned() && lock_any_frozen());
    assert_false(lock_take(&lock));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_table_is_forgotten_before_it_is_unmapped),
        cmocka_unit_test(a_mapping_goes_where_it_is_required_or_nowhere),
        cmocka_unit_test(a_failed_call_leaves_errno_alone),
        cmocka_unit_test(the_clock_is_the_monotonic_one),
        cmocka_unit_test(signals_neither_shorten_a_sleep_nor_restart_it),
        cmocka_unit_test(a_lock_excludes),
        cmocka_unit_test(a_lock_refuses_its_own_holder),
        cmocka_unit_test(a_frozen_lock_admits_the_freezer_alone),
        cmocka_unit_test(a_lock_is_abandoned_only_if_another_thread_had_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
