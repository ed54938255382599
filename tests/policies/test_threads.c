/* Threads that come and go and free each other's blocks; also run under ThreadSanitizer. */
#include "policies/pool/fast.h"
#include "src/heap/heap_set.h"
#include "src/heap/reclaim.h"
#include "src/heap/ticker.h"
#include "src/os/clock.h"
#include "src/os/os.h"
#include "tests/policies/churn.h"

#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SLOTS = 2000, THREADS = 4, GENERATIONS = 3, STEPS = 6000, BATCH = 6000 };

static Allocator allocator;
static Slot slots[SLOTS];
static bool taken[SLOTS];
static pthread_key_t late_key;

/* Runs after the allocator's own destructor. */
static void allocate_late(void *block)
{
    allocator_free(&allocator, block);
    allocator_free(&allocator, allocator_allocate(&allocator, 40));
}

static void *share(void *first_seed)
{
    uint64_t seed = (uintptr_t)first_seed;
    const char *fault = NULL;
    pthread_setspecific(late_key, allocator_allocate(&allocator, 40));
    for (int step = 0; step < STEPS && !fault; step++) {
        size_t i = random_below(&seed, SLOTS);
        if (__atomic_exchange_n(&taken[i], true, __ATOMIC_ACQUIRE))
            continue;
        fault = churn_step(&allocator, &slots[i], &seed, step % 20 ? 8 : 18);
        PUBLISH(taken[i], false);
        if (step % 2500 == 2000)
            allocator_trim(&allocator);
        if (step % 2500 == 1000 && !allocator_usage(&allocator).live)
            fault = "nothing is live";
    }
    return (void *)fault;
}

static void join_soundly(pthread_t thread)
{
    void *fault;
    assert_int_equal(pthread_join(thread, &fault), 0);
    assert_sound(fault);
}

static void threads_share_blocks_and_leak_nothing(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){0});
    assert_int_equal(pthread_key_create(&late_key, allocate_late), 0);
    for (uintptr_t generation = 0; generation < GENERATIONS; generation++) {
        pthread_t threads[THREADS];
        for (uintptr_t i = 0; i < THREADS; i++)
            pthread_create(&threads[i], NULL, share, (void *)((generation * THREADS + i) << 32));
        for (size_t i = 0; i < THREADS; i++)
            join_soundly(threads[i]);
        assert_sound(allocator_check(&allocator));
    }
    for (size_t i = 0; i < SLOTS; i++)
        assert_sound(churn_empty(&allocator, &slots[i]));
    allocator_trim(&allocator);
    Usage usage = allocator_usage(&allocator);
    assert_int_equal(usage.live + usage.cached, 0);
    assert_in_range(allocator.set.threads.count, 0, THREADS + 1);
    pthread_key_delete(late_key);
    allocator_close(&allocator);
}

static void *blocks[BATCH];

static void *allocate_missing(void *unused)
{
    for (size_t i = 0; i < BATCH; i++)
        blocks[i] = blocks[i] ? blocks[i] : allocator_allocate(&allocator, 400);
    return unused;
}

static void *free_every(void *stride)
{
    for (size_t i = 0; i < BATCH; i += (size_t)stride) {
        allocator_free(&allocator, blocks[i]);
        blocks[i] = NULL;
    }
    return NULL;
}

static void in_a_thread(void *(*work)(void *), size_t argument)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, work, (void *)argument), 0);
    join_soundly(thread);
}

static void space_is_reused_whichever_thread_freed_it(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){0});
    allocate_missing(NULL);
    size_t footprint = allocator_footprint(&allocator);
    for (int round = 0; round < 6; round++) {
        in_a_thread(free_every, 1 + round % 2);
        allocate_missing(NULL);
    }
    assert_in_range(allocator_footprint(&allocator), footprint, footprint + 512 * KIB);
    assert_sound(allocator_check(&allocator));
    free_every((void *)1);
    allocator_close(&allocator);
}

static pthread_barrier_t turn;

static void *allocate_and_sleep(void *unused)
{
    allocate_missing(NULL);
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
    return unused;
}

/* Opens a heap of 4 MiB, and frees most of it for a thread that is asleep. */
static pthread_t free_for_a_sleeper(const Policy *policy)
{
    pthread_t sleeper;
    allocator_open(&allocator, policy, (HeapOptions){.limit = 4 * MIB});
    assert_int_equal(pthread_barrier_init(&turn, NULL, 2), 0);
    assert_int_equal(pthread_create(&sleeper, NULL, allocate_and_sleep, NULL), 0);
    pthread_barrier_wait(&turn);
    free_every((void *)1);
    return sleeper;
}

static void wake_and_close(pthread_t sleeper)
{
    pthread_barrier_wait(&turn);
    join_soundly(sleeper);
    pthread_barrier_destroy(&turn);
    allocator_close(&allocator);
}

static void trim_takes_back_what_waits_for_a_sleeping_thread(void **state)
{
    pthread_t sleeper = free_for_a_sleeper(*state);
    allocator_trim(&allocator);
    size_t cached = allocator_usage(&allocator).cached;
    wake_and_close(sleeper);
    assert_in_range(cached, 0, 64 * KIB);
}

static void so_does_a_request_that_would_otherwise_fail(void **state)
{
    pthread_t sleeper = free_for_a_sleeper(*state);
    /* Some sanitizers leave a region no room to grow, and then no hole can be large enough. */
    bool is_in_pieces = allocator.heap.arena.count > 1;
    void *block = allocator_allocate(&allocator, 2 * MIB);
    wake_and_close(sleeper);
    if (is_in_pieces)
        skip();
    assert_non_null(block);
}

static bool is_stopping;

/* Each block is checked to be this thread's alone. */
static void *cycle_until_stopped(void *stamp)
{
    for (unsigned i = 0; !LOAD(is_stopping); i++) {
        void **held[4];
        for (size_t k = 0; k < COUNT_OF(held); k++)
            *(held[k] = allocator_allocate(&allocator, 32 + i % 2 * 5000)) = (char *)stamp + k;
        for (size_t k = 0; k < COUNT_OF(held); k++) {
            if (*held[k] != (char *)stamp + k)
                return (void *)"two threads had one block";
            allocator_free(&allocator, held[k]);
        }
        if (i % 64 == 0)
            os_sleep(i / 64 % 4 * REVOKE_GRACE_NS / 2 + 1);
    }
    return NULL;
}

static void caches_can_be_taken_from_threads_that_doze_and_wake(void **state)
{
    static char stamps[THREADS][4];
    pthread_t threads[THREADS];
    allocator_open(&allocator, *state, (HeapOptions){0});
    STORE(is_stopping, false);
    for (size_t i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, cycle_until_stopped, stamps[i]);
    for (int i = 0; i < 150; i++)
        allocator_trim(&allocator);
    STORE(is_stopping, true);
    for (size_t i = 0; i < THREADS; i++)
        join_soundly(threads[i]);
    assert_sound(allocator_check(&allocator));
    assert_int_equal(allocator_usage(&allocator).live, 0);
    allocator_close(&allocator);
}

static void *fill_bins_and_sleep(void *unused)
{
    for (int round = 0; round < 4; round++) {
        allocate_missing(NULL);
        free_every((void *)1);
    }
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
    return unused;
}

static void a_sleeping_thread_loses_its_bins_by_the_clock(void **state)
{
    pthread_t sleeper;
    (void)state;
    allocator_open(&allocator, &policy_pool, (HeapOptions){0});
    assert_int_equal(pthread_barrier_init(&turn, NULL, 2), 0);
    assert_int_equal(pthread_create(&sleeper, NULL, fill_bins_and_sleep, NULL), 0);
    pthread_barrier_wait(&turn);
    size_t granted = allocator.set.threads.granted;
    for (uint64_t intervals = 1; intervals <= 4; intervals++) {
        ticker_work(&allocator.set, os_milliseconds() + intervals * INTERVAL_MS);
        os_sleep(REVOKE_GRACE_NS);
    }
    size_t left = allocator.set.threads.granted;
    const char *fault = allocator_check(&allocator);
    wake_and_close(sleeper);
    assert_sound(fault);
    assert_in_range(granted, CACHE_BASE, CACHE_THREAD_MAX);
    assert_int_equal(left, 0);
}

static void *churn_while_frozen(void *unused)
{
    uint64_t seed = 11;
    const char *fault = NULL;
    for (int step = 0; step < STEPS && !fault; step++) {
        Slot *slot = &slots[random_below(&seed, SLOTS)];
        bool was_empty = !slot->block;
        fault = churn_step(&allocator, slot, &seed, step % 20 ? 8 : 18);
        if (!fault && was_empty && !slot->block)
            fault = "an allocation failed";
    }
    allocator_trim(&allocator);
    return fault ? (void *)fault : unused;
}

/* The thread is joined before the thaw, as if fork were waiting for a lock that it holds. */
static void no_call_waits_for_the_end_of_a_fork(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){0});
    in_a_thread(churn_while_frozen, 0);
    allocator_freeze(&allocator);
    in_a_thread(churn_while_frozen, 0);
    allocator_free(&allocator, allocator_allocate(&allocator, 100000));
    assert_non_null(allocator.set.deferred);
    allocator_thaw(&allocator, false);
    assert_sound(allocator_check(&allocator));
    for (size_t i = 0; i < SLOTS; i++)
        assert_sound(churn_empty(&allocator, &slots[i]));
    allocator_trim(&allocator);
    assert_int_equal(allocator_usage(&allocator).live, 0);
    allocator_close(&allocator);
}

static void *purge_nothing_and_vanish(void *heap)
{
    return lock_take(&((Heap *)heap)->purge.lock) ? NULL : (void *)"the lock was refused";
}

/* As the child of a fork from a signal handler, which has interrupted the holder of a heap's lock.
 */
static void carry_on_in_child(const Policy *policy)
{
    allocator_open(&allocator, policy, (HeapOptions){0});
    void *block = allocator_allocate(&allocator, 100000);
    Thread *own = threads_enter(&allocator.set.threads);
    in_a_thread(purge_nothing_and_vanish, (size_t)&allocator.heap);
    own->lock.state = allocator.heap.purge.lock.state;
    lock_take(&allocator.heap.lock);
    thread_put_aside();
    bool is_frozen = allocator_freeze(&allocator);
    allocator_free(&allocator, block);
    allocator_abandon(&allocator);
    thread_take_up();
    lock_drop(&allocator.heap.lock);
    memset(slots, 0, sizeof slots);
    _exit(is_frozen || churn_while_frozen(NULL));
}

static void a_child_does_without_the_locks_of_threads_that_are_gone(void **state)
{
    int status;
    pid_t child = fork();
    if (!child) {
        alarm(60);
        carry_on_in_child(*state);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

/* Leaves its record as a fork would if malloc had stepped below an empty bin, and not yet back. */
static void *vanish_in_mid_pop(void *unused)
{
    blocks[0] = allocator_allocate(&allocator, 400);
    bin_pop(&cache_own()->tops[class_of(400)]);
    pthread_mutex_unlock(&local.thread->alive);
    local.cache = local.own_cache = local_no_cache;
    local.thread = NULL;
    threads_forked(&allocator.set.threads);
    return unused;
}

static void *free_as_heir(void *unused)
{
    while (!local.thread)
        allocator_free(&allocator, allocator_allocate(&allocator, 16));
    free_every((void *)BATCH);
    return unused;
}

static void a_fork_may_catch_a_thread_in_a_fast_path(void **state)
{
    (void)state;
    allocator_open(&allocator, &policy_pool, (HeapOptions){0});
    in_a_thread(vanish_in_mid_pop, 0);
    in_a_thread(free_as_heir, 0);
    assert_int_equal(allocator.set.threads.count, 1);
    assert_sound(allocator_check(&allocator));
    assert_int_equal(allocator_usage(&allocator).live, 0);
    allocator_close(&allocator);
}

static void *tick_and_free(void *block)
{
    allocator_free(&allocator, block);
    ticker_work(&allocator.set, os_milliseconds());
    allocator_free(&allocator, allocator_allocate(&allocator, 100));
    return NULL;
}

/* The thread is joined while the purge's lock is held, as by a thread that has been preempted. */
static void a_small_call_does_not_wait_for_another_thread_s_purge(void **state)
{
    Heap *heap = &allocator.heap;
    allocator_open(&allocator, *state, (HeapOptions){0});
    in_a_thread(tick_and_free, (size_t)allocator_allocate(&allocator, 100));
    void *large = allocator_allocate(&allocator, 200000);
    allocator.set.keep = 0;
    assert_true(lock_take(&heap->purge.lock));
    heap->reclaim.due = MIB;
    allocator.set.due = 1;
    in_a_thread(tick_and_free, (size_t)large);
    size_t left = reclaim_idle(heap);
    lock_drop(&heap->purge.lock);
    assert_in_range(left, 150000, MIB);
    assert_true(reclaim_due(heap));
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

static void *pass_through(void *lock)
{
    assert_true(lock_take(lock));
    lock_drop(lock);
    return NULL;
}

static void the_count_of_shared_locks_rises_for_every_heap(void **state)
{
    allocator_open(&allocator, *state, (HeapOptions){0});
    Heap *second = heap_set_home(&allocator.set, 1);
    assert_ptr_not_equal(second, &allocator.heap);
    in_a_thread(pass_through, (size_t)&second->lock);
    uint64_t before = allocator_shared_locks(&allocator);
    for (int i = 0; i < 10; i++) {
        pass_through(&second->lock);
        in_a_thread(pass_through, (size_t)&second->lock);
    }
    assert_int_equal(allocator_shared_locks(&allocator) - before, 20);
    for (int i = 0; i < 1000; i++)
        pass_through(&second->lock);
    assert_int_equal(allocator_shared_locks(&allocator) - before, 20 + LOCK_SHARED_FOR);
    allocator_close(&allocator);
}

static void *allocate_one(void *unused)
{
    blocks[0] = allocator_allocate(&allocator, 5000);
    return unused;
}

static void *collide_and_allocate(void *unused)
{
    for (int i = 0; i < COLLISIONS_TO_MOVE; i++)
        lock_drop(&heap_set_enter_slowly(&allocator.heap)->lock);
    return allocate_one(unused);
}

static void only_a_thread_that_keeps_colliding_leaves_the_first_heap(void **state)
{
    size_t offset;
    if (*state == &policy_pool)
        skip(); /* its threads have heaps of their own from the start */
    allocator_open(&allocator, *state, (HeapOptions){0});
    threads_enter(&allocator.set.threads);
    in_a_thread(allocate_one, 0);
    assert_int_equal(allocator.set.heap_count, 1);
    allocator_free(&allocator, blocks[0]);
    in_a_thread(collide_and_allocate, 0);
    Heap *heap = heap_set_find(&allocator.set, blocks[0], &offset);
    assert_int_equal(heap->number, 1);
    allocator_free(&allocator, blocks[0]);
    assert_int_equal(heap->holes.carved, 0);
    allocator.set.spread = 1;
    in_a_thread(collide_and_allocate, 0);
    assert_ptr_equal(heap_set_find(&allocator.set, blocks[0], &offset), &allocator.heap);
    free_every((void *)BATCH);
    assert_sound(allocator_check(&allocator));
    allocator_close(&allocator);
}

static void at_most_64_kib_wait_for_a_heap_that_is_asleep(void **state)
{
    (void)state;
    size_t most = 0;
    allocator_open(&allocator, &policy_pool, (HeapOptions){0});
    allocator_free(&allocator, allocator_allocate(&allocator, 16));
    memset(blocks, 0, sizeof blocks);
    in_a_thread(allocate_missing, 0);
    for (size_t i = 0; i < BATCH; i++) {
        allocator_free(&allocator, blocks[i]);
        most = size_max(most, (size_t)allocator.set.heaps[1]->remote.bytes);
    }
    memset(blocks, 0, sizeof blocks);
    assert_in_range(most, 1, 64 * KIB);
    allocator_close(&allocator);
}

static void *consume_rounds(void *unused)
{
    for (int round = 0; round < 40; round++) {
        pthread_barrier_wait(&turn);
        for (size_t i = 0; i < 300; i++)
            allocator_free(&allocator, blocks[i]);
        pthread_barrier_wait(&turn);
    }
    return unused;
}

static void blocks_go_home_in_a_steady_state_with_few_shared_locks(void **state)
{
    (void)state;
    for (size_t size = 16; size <= 256 * KIB; size *= 4) {
        pthread_t consumer;
        uint64_t before = 0;
        allocator_open(&allocator, &policy_pool, (HeapOptions){0});
        assert_int_equal(pthread_barrier_init(&turn, NULL, 2), 0);
        assert_int_equal(pthread_create(&consumer, NULL, consume_rounds, NULL), 0);
        for (int round = 0; round < 40; round++) {
            before = round == 20 ? allocator_shared_locks(&allocator) : before;
            for (size_t i = 0; i < 300; i++)
                blocks[i] = allocator_allocate(&allocator, size);
            pthread_barrier_wait(&turn);
            pthread_barrier_wait(&turn);
        }
        join_soundly(consumer);
        uint64_t takes = allocator_shared_locks(&allocator) - before;
        if (takes > 20 * 600 / 100)
            fail_msg("%lu shared locks in 12,000 calls of %zu bytes", takes, size);
        assert_sound(allocator_check(&allocator));
        assert_int_equal(allocator_usage(&allocator).live, 0);
        pthread_barrier_destroy(&turn);
        allocator_close(&allocator);
    }
    memset(blocks, 0, sizeof blocks);
}

int main(void)
{
    const struct CMUnitTest pool_tests[] = {
        cmocka_unit_test(a_sleeping_thread_loses_its_bins_by_the_clock),
        cmocka_unit_test(blocks_go_home_in_a_steady_state_with_few_shared_locks),
        cmocka_unit_test(at_most_64_kib_wait_for_a_heap_that_is_asleep),
        cmocka_unit_test(a_fork_may_catch_a_thread_in_a_fast_path)};
    return FOR_EACH_POLICY(threads_share_blocks_and_leak_nothing) +
           FOR_EACH_POLICY(space_is_reused_whichever_thread_freed_it) +
           FOR_EACH_POLICY(trim_takes_back_what_waits_for_a_sleeping_thread) +
           FOR_EACH_POLICY(so_does_a_request_that_would_otherwise_fail) +
           FOR_EACH_POLICY(caches_can_be_taken_from_threads_that_doze_and_wake) +
           FOR_EACH_POLICY(a_child_does_without_the_locks_of_threads_that_are_gone) +
           FOR_EACH_POLICY(no_call_waits_for_the_end_of_a_fork) +
           FOR_EACH_POLICY(a_small_call_does_not_wait_for_another_thread_s_purge) +
           FOR_EACH_POLICY(the_count_of_shared_locks_rises_for_every_heap) +
           FOR_EACH_POLICY(only_a_thread_that_keeps_colliding_leaves_the_first_heap) +
           cmocka_run_group_tests(pool_tests, NULL, NULL);
}
