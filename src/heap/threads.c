#include "src/heap/threads.h"

#include "src/os/clock.h"
#include "src/os/os.h"

#include <errno.h>

/* Records that are checked before a new one is made. With two, fewer than half stay dead. */
enum { REAPED_PER_ATTACH = 2 };
/* The most records that are mapped at once. */
enum { RECORD_BATCH_MAX = 32 };

uint64_t local_no_cache[COUNT_OF(local_no_cache)];
THREAD_LOCAL Local local = LOCAL_INITIAL;
static THREAD_LOCAL bool wants_no_record;
static THREAD_LOCAL struct {
    void *cache, *own_cache, *lists;
    Thread *thread;
    bool wants_no_record;
} aside;

static void do_without_record(void)
{
    local.cache = local.own_cache = local_no_cache;
    local.lists = NULL;
    local.thread = NULL;
    wants_no_record = true;
}

void thread_put_aside(void)
{
    aside.cache = local.cache;
    aside.own_cache = local.own_cache;
    aside.lists = local.lists;
    aside.thread = local.thread;
    aside.wants_no_record = wants_no_record;
    do_without_record();
}

void thread_take_up(void)
{
    local.cache = aside.cache;
    local.own_cache = aside.own_cache;
    local.lists = aside.lists;
    local.thread = aside.thread;
    wants_no_record = aside.wants_no_record;
    aside.thread = NULL;
}

void thread_abandon_own(void)
{
    Thread *own = aside.thread;
    if (!own || own->lock.state == LOCK_FREE || lock_is_mine(&own->lock))
        return;
    aside.cache = aside.own_cache = local_no_cache;
    aside.lists = aside.thread = NULL;
}

size_t threads_record_bytes(const Threads *threads)
{
    size_t cache_bytes = threads->kind ? threads->kind->cache_bytes : 0;
    return align_up(sizeof(Thread) + cache_bytes, CACHE_LINE);
}

static void push_idle(Thread *thread)
{
    Threads *threads = thread->threads;
    PUBLISH(thread->idle, true); /* pairs with the scavenger's acquire, which may then flush it */
    thread->next_idle = LOAD(threads->idle);
    /* The release pairs with the acquire in pop_idle. */
    while (!__atomic_compare_exchange_n(&threads->idle, &thread->next_idle, thread, true,
                                        __ATOMIC_RELEASE, __ATOMIC_RELAXED)) {
    }
}

/* Only the lock's holder pops, so the top cannot leave and come back meanwhile. */
static Thread *pop_idle(Threads *threads)
{
    ASSERT(lock_is_taken(&threads->lock));
    Thread *thread = ACQUIRE(threads->idle);
    while (thread && !__atomic_compare_exchange_n(&threads->idle, &thread, thread->next_idle, true,
                                                  __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE)) {
    }
    return thread;
}

static void hold_alive(Thread *thread)
{
    pthread_mutexattr_t robust;
    pthread_mutexattr_init(&robust);
    pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
    /* Without robust mutexes, a dead thread's record is just never found. */
    if (pthread_mutex_init(&thread->alive, &robust) != 0)
        pthread_mutex_init(&thread->alive, NULL);
    (void)!pthread_mutex_trylock(&thread->alive);
    thread->generation = thread->threads->generation;
}

void thread_flush_own(Flush reason)
{
    Thread *thread = local.thread;
    if (!thread || !thread->threads->kind)
        return;
    lock_take(&thread->lock);
    thread->is_shrinking |= reason == FLUSH_PINNING;
    thread->threads->kind->flush(thread, reason);
    lock_drop(&thread->lock);
}

void thread_empty(Thread *thread)
{
    thread->threads->kind->flush(thread, FLUSH_ALL);
    thread->threads->kind->forget(thread);
}

/*
 * The argument is not to be trusted. A value that was set too late for its own thread stays in
 * glibc's cached stack, and is passed here for the next thread on that stack.
 */
static void on_thread_exit(void *unused)
{
    (void)unused;
    Thread *thread = local.thread;
    if (!thread)
        return;
    thread_flush_own(FLUSH_EXIT);
    do_without_record(); /* later destructors may still allocate */
    pthread_mutex_unlock(&thread->alive);
    push_idle(thread);
}

void threads_open(Threads *threads, const ThreadKind *kind, const size_t *footprint)
{
    threads->kind = kind;
    threads->footprint = footprint;
    /* Early, to get one of the low keys, for which pthread_setspecific does not allocate. */
    threads->has_key = pthread_key_create(&threads->key, on_thread_exit) == 0;
}

/* Each batch is as large as all before it, up to a limit. */
static size_t batch_bytes(const Threads *threads, size_t first_number)
{
    size_t records = size_max(size_min(first_number, RECORD_BATCH_MAX), 1);
    return records * threads_record_bytes(threads);
}

static bool starts_a_batch(size_t number)
{
    return number % RECORD_BATCH_MAX == 0 || (number < RECORD_BATCH_MAX && is_power_of_two(number));
}

void threads_close(Threads *threads)
{
    if (local.thread)
        pthread_mutex_unlock(&local.thread->alive);
    local = (Local)LOCAL_INITIAL;
    if (threads->has_key)
        pthread_key_delete(threads->key);
    for (Thread *thread = threads->all, *next; thread; thread = next) {
        next = thread->next;
        if (threads->kind && lock_take(&thread->lock))
            threads->kind->forget(thread);
        if (starts_a_batch(thread->number))
            os_unmap(thread, batch_bytes(threads, thread->number));
    }
}

static Thread *create_record(Threads *threads)
{
    Thread *thread = starts_a_batch(threads->count)
                         ? os_map(NULL, batch_bytes(threads, threads->count))
                         : (Thread *)((char *)threads->all + threads_record_bytes(threads));
    if (!thread)
        return NULL;
    thread->threads = threads;
    thread->next = threads->all;
    thread->number = threads->count;
    STORE(threads->count, threads->count + 1);
    PUBLISH(threads->all, thread); /* pairs with the acquire in threads_first */
    return thread;
}

static bool has_died(Thread *thread)
{
    /* The mutex is free for a moment while a thread that ends normally gives its record up. */
    int result = pthread_mutex_trylock(&thread->alive);
    if (result == 0 || result == EOWNERDEAD)
        pthread_mutex_unlock(&thread->alive);
    return result == EOWNERDEAD;
}

void threads_reap(Thread *thread)
{
    Threads *threads = thread->threads;
    ASSERT(lock_is_taken(&threads->lock));
    if (ACQUIRE(thread->idle) || thread == local.thread) /* pairs with the release in push_idle */
        return;
    if (thread->generation == threads->generation && !has_died(thread))
        return;
    /*
     * A fork can stop a thread anywhere, so its cache is never handed on. After half a fast path it
     * can still be emptied, as the scavenger would, but not after half a slow one.
     */
    bool is_whole = LOAD(thread->lock.state) == LOCK_FREE;
    lock_thaw(&thread->lock); /* its holder, if it had one, is gone */
    if (threads->kind && lock_take(&thread->lock)) {
        (is_whole ? thread_empty : threads->kind->forget)(thread);
        lock_drop(&thread->lock);
    }
    push_idle(thread);
}

Thread *threads_next_in_turn(Threads *threads)
{
    Thread *thread = threads->hand ? threads->hand : threads->all;
    threads->hand = thread->next;
    threads_reap(thread);
    return thread;
}

Thread *threads_attach(Threads *threads, bool at_once)
{
    static THREAD_LOCAL unsigned char calls;
    if (wants_no_record)
        return NULL;
    /* A new record costs page faults, which a thread that hardly allocates would never repay. */
    if (!at_once && calls < CALLS_BEFORE_RECORD && LOAD(threads->count) && !LOAD(threads->idle)) {
        calls++;
        return NULL;
    }
    if (!lock_take(&threads->lock))
        return NULL;
    for (int i = 0; i < REAPED_PER_ATTACH && threads->all && !LOAD(threads->idle); i++)
        threads_next_in_turn(threads);
    Thread *thread = pop_idle(threads);
    /* Set first, in case the program wraps the pthread calls with code that allocates. */
    local.thread = thread = thread ? thread : create_record(threads);
    if (thread) {
        STORE(thread->idle, false);
        hold_alive(thread);
    }
    lock_drop(&threads->lock);
    if (thread)
        STORE(thread->seen_ms, os_milliseconds());
    if (thread && threads->has_key)
        pthread_setspecific(threads->key, thread);
    return thread;
}

void threads_forked(Threads *threads)
{
    threads->generation++;
    /* The child's thread has another id, and an empty list of robust mutexes. */
    Thread *own = local.thread ? local.thread : aside.thread;
    if (own)
        hold_alive(own);
}

size_t threads_budget(const Threads *threads)
{
    return threads_cores(threads) * CACHE_PER_CORE +
           LOAD(*threads->footprint) / CACHE_FOOTPRINT_SHARE;
}

/* A thread may have an equal share of the budget, and one alone at most half. */
static bool draw_grant(Threads *threads, size_t grant, size_t more)
{
    size_t budget = threads_budget(threads);
    if (grant > size_min(CACHE_THREAD_MAX, budget / size_max(LOAD(threads->holders), 2)) ||
        LOAD(threads->granted) + more > budget)
        return false;
    if (__atomic_add_fetch(&threads->granted, more, __ATOMIC_RELAXED) <= budget)
        return true;
    __atomic_sub_fetch(&threads->granted, more, __ATOMIC_RELAXED);
    return false;
}

bool thread_set_capacity(Thread *thread, size_t bytes)
{
    Threads *threads = thread->threads;
    ASSERT(lock_is_taken(&thread->lock));
    size_t grant = align_up(size_max(bytes, CACHE_BASE) - CACHE_BASE, CACHE_BASE);
    if (grant > thread->grant && !draw_grant(threads, grant, grant - thread->grant))
        return false;
    if (grant < thread->grant)
        __atomic_sub_fetch(&threads->granted, thread->grant - grant, __ATOMIC_RELAXED);
    if (!bytes != !thread->capacity)
        __atomic_add_fetch(&threads->holders, bytes ? 1 : SIZE_MAX, __ATOMIC_RELAXED);
    thread->grant = grant;
    STORE(thread->capacity, bytes);
    return true;
}
