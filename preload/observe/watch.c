#include "preload/observe/watch.h"

#include "preload/guard/guard.h"
#include "preload/observe/profile/profile.h"
#include "preload/observe/profile/samples.h"
#include "preload/observe/report.h"
#include "preload/observe/signal_name.h"
#include "preload/observe/stats/observer.h"
#include "preload/observe/stats/stats.h"
#include "preload/observe/trace/trace.h"
#include "src/os/os.h"
#include "src/text/settings.h"

static bool is_counting, is_profiling;

/*
 * NULL unless calls are traced, which puts them in one order. Taken before any of the allocator's
 * locks. fork does not take it: the child starts its own trace, and finds the lock cleared.
 */
static Lock *trace_lock;
/* Read only after a signal has interrupted this thread, hence volatile. */
static THREAD_LOCAL volatile bool in_traced_call;

static int read_signal(const char *text)
{
    if (!text || settings_name_matches(text, "0"))
        return 0;
    int number = signal_named(text);
    if (!number)
        message_print("FITALLOC_SIGNAL \"", text,
                      "\" is not a signal that can be used, such as RTMIN+3; catching none", NULL);
    return number;
}

/* The kernel clears it, as the child may allocate before watch_forked, or never call that. */
static Lock *trace_lock_create(void)
{
    static Lock never_cleared;
    Lock *lock = os_map(NULL, sizeof *lock);
    if (!lock)
        return &never_cleared;
    os_clear_on_fork(lock, sizeof *lock);
    return lock;
}

Watching watch_open(Allocator *allocator, const char *(*setting)(const char *name))
{
    const char *stats = setting("FITALLOC_STATS"), *trace = setting("FITALLOC_TRACE");
    int signal = read_signal(setting("FITALLOC_SIGNAL"));
    is_counting = (stats || signal) && stats_open(stats ? stats : "1");
    is_profiling = profile_open(allocator, setting);
    if (trace && trace_open(trace))
        trace_lock = trace_lock_create();
    if (is_counting || is_profiling || signal)
        report_open(allocator, (Reports){.stats_at_exit = is_counting && stats,
                                         .stats_on_signal = is_counting,
                                         .profile = is_profiling,
                                         .signal = signal});
    return (Watching){is_counting, is_profiling, trace_lock != NULL};
}

void watch_start(void)
{
    if (is_profiling)
        profile_load_unwinder();
    report_listen();
}

INLINE void trace_enter(void)
{
    if (!trace_lock)
        return;
    in_traced_call = true;
    lock_take(trace_lock);
}

static void trace_leave(void)
{
    lock_drop(trace_lock);
    in_traced_call = false;
}

void watch_forked(void)
{
    report_forked();
    if (!trace_lock)
        return;
    *trace_lock = (Lock){0};
    trace_forked();
}

void watch_finish(void)
{
    /* A signal handler that calls exit may have interrupted a call that holds the lock. */
    if (trace_lock && !in_traced_call) {
        trace_enter();
        trace_finish();
        trace_leave();
    }
    report_at_exit();
}

/* A thread that has finished has no record, and makes do with `spare` for this call. */
INLINE Observer *observer_enter(Allocator *allocator, Observer *spare)
{
    Thread *thread = threads_enter(&allocator->set.threads);
    if (thread)
        return observer_of(thread);
    *spare = (Observer){0};
    return spare;
}

INLINE void observer_leave(const Observer *observer, Observer *spare)
{
    if (observer == spare && is_counting)
        counters_absorb(&spare->counters);
}

INLINE size_t counted_size(Allocator *allocator, void *block)
{
    return is_counting ? observer_usable(allocator, block) : 0;
}

/* `block` is NULL if the call failed. `old_size` is 0 unless it was a realloc. */
INLINE void note_block(Allocator *allocator, void *block, size_t size, size_t old_size,
                       void *caller)
{
    Observer spare, *observer = observer_enter(allocator, &spare);
    if (is_counting && !block)
        counters_count(&observer->counters.calls.failures);
    if (is_counting && block)
        observer_count_block(observer, allocator, block, old_size);
    if (is_profiling && !block)
        report_refused(size);
    else if (is_profiling && !sampler_stops_at(&observer->sampler, size))
        sampler_pass(&observer->sampler, size);
    else if (is_profiling && profile_sample(&observer->sampler, block, size, (uintptr_t)caller))
        report_sampled();
    observer_leave(observer, &spare);
}

INLINE Sample take_sample(const void *block)
{
    return is_profiling && samples_may_hold(block) ? samples_take(block) : (Sample){0};
}

void *watch_allocate(Allocator *allocator, size_t size, size_t alignment, bool zeroed, void *caller)
{
    trace_enter();
    void *block = guard_serve(allocator, size, alignment, zeroed, caller);
    if (trace_lock) {
        trace_allocate(block, size, alignment, zeroed);
        trace_leave();
    }
    note_block(allocator, block, size, 0, caller);
    return block;
}

void *watch_reallocate(Allocator *allocator, void *block, size_t size, void *caller)
{
    size_t old_size = counted_size(allocator, block);
    Sample sample = take_sample(block);
    trace_enter();
    void *moved = guard_resize(allocator, block, size, caller);
    if (trace_lock) {
        if (moved != ALLOCATOR_FOREIGN)
            trace_reallocate(block, moved, size);
        trace_leave();
    }
    if (!moved && sample.site)
        samples_put(block, sample);
    if (moved != ALLOCATOR_FOREIGN)
        note_block(allocator, moved, size, old_size, caller);
    return moved;
}

/* Before the free, or another thread could count the same bytes as live before they have gone. */
INLINE void note_free(Allocator *allocator, Observer *observer, void *block)
{
    size_t size = counted_size(allocator, block);
    if (size) {
        counters_count(&observer->counters.calls.frees);
        counters_change(&observer->counters, size, 0);
    }
    take_sample(block);
}

static NOINLINE bool free_in_full(Allocator *allocator, void *block)
{
    Observer spare, *observer = observer_enter(allocator, &spare);
    note_free(allocator, observer, block);
    observer_leave(observer, &spare);
    trace_enter();
    bool ours = guard_free(allocator, block, __builtin_return_address(0));
    if (trace_lock) {
        if (ours)
            trace_free(block);
        trace_leave();
    }
    return ours;
}

bool watch_free(Allocator *allocator, void *block)
{
    if (UNLIKELY(trace_lock || !local.thread))
        return free_in_full(allocator, block);
    note_free(allocator, observer_of(local.thread), block);
    return guard_free(allocator, block, __builtin_return_address(0));
}
