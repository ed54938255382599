#include "preload/observe/report.h"

#include "preload/observe/profile/profile.h"
#include "preload/observe/stats/stats.h"
#include "src/os/call.h"
#include "src/os/os.h"

#include <signal.h>

enum { NAP_NS = 1000000 };

static Allocator *reported;
static Reports reports;

/*
 * The id of the process while one of its threads writes, or 0. The child of a fork finds another
 * id than its own, and knows that nobody there is writing.
 */
static uint32_t writer;
/* A signal has come. Its handler never waits: if a thread is writing, that thread answers it. */
static bool asked;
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

static void turn_wait(void)
{
    static const int never_changes;
    while (!turn_try())
        os_wait(&never_changes, 0, NAP_NS);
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

static void answer_signals(void)
{
    while (__atomic_load_n(&asked, __ATOMIC_SEQ_CST) && turn_try()) {
        __atomic_store_n(&asked, false, __ATOMIC_SEQ_CST);
        write_all(reports.stats_on_signal, OUTPUT_WHILE_RUNNING);
        turn_end();
    }
}

static bool sigpipe_is_pending(void)
{
    sigset_t pending;
    return sigpending(&pending) == 0 && sigismember(&pending, SIGPIPE) == 1;
}

/* Not sigtimedwait, which is a cancellation point. */
static void discard_sigpipe(void)
{
    uint64_t set = bit_at(SIGPIPE - 1);
    os_call(SYS_rt_sigtimedwait, (long)&set, 0, (long)&(struct timespec){0}, sizeof set, 0, 0);
}

/* To ask a process must not kill it, even if the reader of its stderr has gone. */
static void on_signal(int number)
{
    (void)number;
    bool own_sigpipe = sigpipe_is_pending();
    __atomic_store_n(&asked, true, __ATOMIC_SEQ_CST);
    answer_signals();
    if (!own_sigpipe && sigpipe_is_pending())
        discard_sigpipe();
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
    answer_signals();
    return error;
}
