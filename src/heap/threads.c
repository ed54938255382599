#include "src/heap/threads.h"

#include "src/os/os.h"

THREAD_LOCAL Thread *thread_current;
static THREAD_LOCAL bool finished;

static void make_idle(Thread *thread)
{
    Threads *threads = thread->threads;
    lock_take(&threads->lock);
    STORE(thread->idle, true);
    thread->next_idle = threads->idle;
    threads->idle = thread;
    lock_drop(&threads->lock);
}

/* Later destructors may still allocate; they are served without a record. */
static void on_thread_exit(void *record)
{
    Thread *thread = record;
    thread->threads->kind->flush(thread, FLUSH_EXIT);
    thread_current = NULL;
    finished = true;
    make_idle(thread);
}

static void flush_nothing(Thread *thread, Flush flush)
{
    (void)thread, (void)flush;
}

const ThreadKind thread_kind_plain = {.record_bytes = sizeof(Thread), .flush = flush_nothing};

void threads_open(Threads *threads, const ThreadKind *kind)
{
    threads->kind = kind;
    /* Early, to get one of the low keys, for which pthread_setspecific does not allocate. */
    threads->has_key = kind && pthread_key_create(&threads->key, on_thread_exit) == 0;
}

void threads_close(Threads *threads)
{
    if (thread_current && thread_current->threads == threads) {
        threads->kind->flush(thread_current, FLUSH_EXIT);
        thread_current = NULL;
    }
    if (threads->has_key)
        pthread_key_delete(threads->key);
    for (Thread *thread = threads->all, *next; thread; thread = next) {
        next = thread->next;
        if (threads->kind->close)
            threads->kind->close(thread);
        os_unmap(thread, threads->kind->record_bytes);
    }
}

static Thread *find_record(Threads *threads)
{
    Thread *thread = threads->idle;
    if (thread) {
        threads->idle = thread->next_idle;
        return thread;
    }
    /*
     * A thread whose first call came in its last destructor never gave its record up.
     * If we now live at its address, it is dead.
     */
    for (thread = threads->all; thread; thread = thread->next)
        if (thread->home == &finished)
            return thread;

    thread = os_map(NULL, threads->kind->record_bytes);
    if (thread) {
        thread->threads = threads;
        thread->next = threads->all;
        thread->number = thread->next ? thread->next->number + 1 : 1;
        PUBLISH(threads->all, thread);
    }
    return thread;
}

Thread *threads_attach(Threads *threads)
{
    if (finished)
        return NULL;
    lock_take(&threads->lock);
    Thread *thread = find_record(threads);
    if (thread) {
        STORE(thread->idle, false);
        thread->home = &finished;
    }
    lock_drop(&threads->lock);
    thread_current = thread;
    if (thread && threads->has_key)
        pthread_setspecific(threads->key, thread);
    return thread;
}

void threads_lock_all(Threads *threads)
{
    lock_take(&threads->lock);
    for (Thread *thread = threads->all; thread; thread = thread->next)
        lock_take(&thread->lock);
    if (LOAD(threads->lock.depth) == 1)
        threads->locked = threads->all;
}

void threads_unlock_all(Threads *threads)
{
    /* A fork handler may have added a record in between, and that one is not locked. */
    Thread *thread = LOAD(threads->lock.depth) == 1 ? threads->locked : threads->all;
    for (; thread; thread = thread->next)
        lock_drop(&thread->lock);
    lock_drop(&threads->lock);
}

void threads_forked(Threads *threads)
{
    for (Thread *thread = threads->all; thread; thread = thread->next)
        if (thread != thread_current && !thread->idle) {
            threads->kind->flush(thread, FLUSH_FORGET);
            make_idle(thread);
        }
}
