#include "preload/observe/report.h"

#include "preload/observe/profile/files.h"
#include "preload/observe/stats/stats.h"
#include "src/os/call.h"
#include "src/os/os.h"

#include <signal.h>

enum { NAP_NS = 1000000, NAPS_FOR_REFUSAL = 1000 };
enum { ASKED_BY_SIGNAL = 1, ASKED_BY_HEAP = 2 };

static Allocator *reported;
static Reports reports;

/*
 * The id of the process while one of its threads writes, or 0. The child of a fork finds another
 * id than its own, and knows that nobody there is writing.
 */
static uint32_t writer;
/* Neither a signal's handler nor malloc waits: if a thread is writing, that thread answers. */
static unsigned asked;
static THREAD_LOCAL volatile bool is_writing;

/* Every access to `writer` and `asked` is sequentially consistent, so that no signal is missed. */
static bool turn_try(void)
{
    uint32_t self = os_process_id();
    bool was_writing = is_writing;
    is_writing = true;
    if (__atomic_exchange_n(&writer, self, __ATOMIC_SEQ_CST) != self)
        return true;
    is_writing = was_writing;
    return false;
}

static void nap(void)
{
    static const int never_changes;
    os_wait(&never_changes, 0, NAP_NS);
}

static void turn_wait(void)
{
    while (!turn_try())
        nap();
}

static void turn_end(void)
{
    __atomic_store_n(&writer, 0, __ATOMIC_SEQ_CST);
    is_writing = false;
}

/* The profile comes first, so that it is there for whoever has waited for the statistics. */
static void write_all(bool stats, OutputTime time)
{
    if (reports.profile)
        profile_write(time);
    if (stats)
        stats_write(reported, time);
}

static void answer(void)
{
    while (__atomic_load_n(&asked, __ATOMIC_SEQ_CST) && turn_try()) {
        unsigned wanted = __atomic_exchange_n(&asked, 0, __ATOMIC_SEQ_CST);
        if (wanted & ASKED_BY_HEAP)
            profile_write_due();
        if (wanted & ASKED_BY_SIGNAL)
            write_all(reports.stats_on_signal, OUTPUT_WHILE_RUNNING);
        turn_end();
    }
}

/* None of these goes through libc, whose functions a program may wrap with code that allocates. */
static bool sigpipe_is_pending(void)
{
    uint64_t set = 0;
    os_call(SYS_rt_sigpending, (long)&set, sizeof set, 0, 0, 0, 0);
    return bit_is_set(set, SIGPIPE - 1);
}

static uint64_t swap_signal_mask(uint64_t set)
{
    uint64_t old = 0;
    os_call(SYS_rt_sigprocmask, SIG_SETMASK, (long)&set, (long)&old, sizeof set, 0, 0);
    return old;
}

static void discard_sigpipe(void)
{
    uint64_t set = bit_at(SIGPIPE - 1);
    os_call(SYS_rt_sigtimedwait, (long)&set, 0, (long)&(struct timespec){0}, sizeof set, 0, 0);
}

/* With signals blocked. To ask a process must not kill it, even if its stderr has no reader. */
static void ask(unsigned reason)
{
    bool own_sigpipe = sigpipe_is_pending();
    __atomic_or_fetch(&asked, reason, __ATOMIC_SEQ_CST);
    answer();
    if (!own_sigpipe && sigpipe_is_pending())
        discard_sigpipe();
}

static void on_signal(int number)
{
    (void)number;
    ask(ASKED_BY_SIGNAL);
}

/* No handler may fork, exit or jump out while malloc has the turn. */
static NOINLINE void write_from_malloc(void)
{
    uint64_t mask = swap_signal_mask(UINT64_MAX);
    ask(ASKED_BY_HEAP);
    swap_signal_mask(mask);
}

void report_sampled(void)
{
    if (profile_is_due_on_sample())
        write_from_malloc();
}

void report_refused(size_t size)
{
    if (profile_is_due_on_refusal(size))
        write_from_malloc();
    /* The program may end at once, so let a thread that is writing finish. */
    for (int naps = 0;
         naps < NAPS_FOR_REFUSAL && !is_writing && LOAD(writer) && LOAD(writer) == os_process_id();
         naps++)
        nap();
}

void report_forked(void)
{
    /* A signal to the parent is not the child's to answer. */
    asked = 0;
    if (reports.profile)
        profile_files_forked();
}

void report_open(Allocator *allocator, Reports wanted)
{
    reported = allocator;
    reports = wanted;
}

void report_listen(void)
{
    if (!reports.signal)
        return;
    /* Go's threads need SA_ONSTACK. No other handler may jump out while this one has the turn. */
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART | SA_ONSTACK};
    sigfillset(&action.sa_mask);
    if (sigaction(reports.signal, &action, NULL) != 0)
        message_print("cannot catch FITALLOC_SIGNAL: ", os_error_text(errno), NULL);
}

void report_at_exit(void)
{
    if (!reports.stats_at_exit && !reports.profile)
        return;
    /* If exit was called by a handler that interrupted this thread's turn, that turn is over. */
    if (!is_writing)
        turn_wait();
    write_all(reports.stats_at_exit, OUTPUT_AT_EXIT);
    turn_end();
}

int report_profile(const char *pattern)
{
    if (!reports.profile)
        return ENOTSUP;
    if (is_writing)
        return EBUSY;
    turn_wait();
    int error = pattern ? profile_write_to(pattern) : profile_write(OUTPUT_WHILE_RUNNING);
    turn_end();
    answer();
    return error;
}
