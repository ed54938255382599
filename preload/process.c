#include "preload/process.h"

#include "preload/background.h"
#include "preload/detour.h"
#include "preload/fork.h"
#include "preload/guard/guard.h"
#include "preload/observe/watch.h"
#include "src/text/settings.h"

#include <errno.h>
#include <sys/auxv.h>
#include <unistd.h>

/* glibc's; other C libraries set `environ` before anything runs. */
extern void *__libc_stack_end __attribute__((weak));

ProcessState process_state;
Allocator process_allocator;

/* Not getenv, which the program may have wrapped with code that allocates. */
static const char *setting(const char *name)
{
    char **environment = environ;
    if (!environment && &__libc_stack_end) {
        /* libc has not started. The kernel left the argument count, the arguments, and this. */
        char **stack = __libc_stack_end;
        environment = stack + 1 + (size_t)stack[0] + 1;
    }
    const char *value = getauxval(AT_SECURE) ? NULL : settings_find(environment, name);
    return value && !settings_is_blank(value) ? value : NULL;
}

static NOINLINE const Policy *read_policy(void)
{
    const char *name = setting("FITALLOC_POLICY");
    const Policy *policy = name ? policy_find(name) : POLICY_DEFAULT;
    if (policy)
        return policy;
    Text names = {0};
    policy_list(&names);
    message_print("unknown FITALLOC_POLICY \"", name, "\" (choose from ", names.bytes, "); using ",
                  POLICY_DEFAULT->name, NULL);
    return POLICY_DEFAULT;
}

static size_t read_limit(void)
{
    const char *text = setting("FITALLOC_LIMIT");
    size_t limit = 0;
    if (text && !settings_parse_size(text, &limit))
        message_print("FITALLOC_LIMIT \"", text,
                      "\" is not a size above zero, such as 512M or 2G; using no limit", NULL);
    return limit;
}

/* 0 leaves it to the number of cores. */
static unsigned read_heaps(void)
{
    const char *text = setting("FITALLOC_HEAPS");
    size_t count = 0;
    if (!text || (settings_parse_size(text, &count) && count <= HEAPS_MAX))
        return (unsigned)count;
    message_print("FITALLOC_HEAPS \"", text,
                  "\" is not a number from 1 to 64; going by the number of cores", NULL);
    return 0;
}

static HugeMode read_huge_pages(void)
{
    static const char *const names[] = {
        [HUGE_NEVER] = "never", [HUGE_AUTO] = "auto", [HUGE_ALWAYS] = "always"};
    const char *text = setting("FITALLOC_HUGE_PAGES");
    for (HugeMode mode = 0; text && mode < COUNT_OF(names); mode++)
        if (settings_name_matches(text, names[mode]))
            return mode;
    if (text)
        message_print("unknown FITALLOC_HUGE_PAGES \"", text,
                      "\" (choose from auto, always, never); using auto", NULL);
    return HUGE_AUTO;
}

static bool read_background(void)
{
    const char *text = setting("FITALLOC_BACKGROUND");
    if (!text || settings_name_matches(text, "0"))
        return false;
    if (settings_name_matches(text, "1"))
        return true;
    message_print("FITALLOC_BACKGROUND \"", text, "\" is neither 0 nor 1; starting no thread",
                  NULL);
    return false;
}

Allocator *process_start(void)
{
    if (LIKELY(process_state != PROCESS_UNSTARTED))
        return &process_allocator;
    int saved = errno;
    const Policy *policy = read_policy();
    HeapOptions options = {.limit = read_limit(), .huge = read_huge_pages(), .use_break = true};
    Watching watching = watch_open(&process_allocator, setting);
    options.watched = watching.counting || watching.profiling || watching.tracing;
    allocator_open_zeroed(&process_allocator, policy, options);
    process_allocator.set.spread = read_heaps();
    if (read_background())
        background_enable(&process_allocator);
    process_state = options.watched ? PROCESS_WATCHED : PROCESS_PLAIN;
    if (options.watched && !watching.tracing)
        detour_watch(policy, watching.counting, watching.profiling);
    errno = saved;
    return &process_allocator;
}

/*
 * The library asks the loader to run this before every other constructor, so that all other
 * fork handlers run while malloc still works.
 */
__attribute__((constructor(101))) static void on_load(void)
{
    fork_guard(process_start());
    watch_start();
    guard_start(&process_allocator, setting);
    background_start();
}

/* Nothing is torn down: later destructors and other threads go on allocating. */
__attribute__((destructor(101))) static void on_unload(void)
{
    if (process_state == PROCESS_WATCHED)
        watch_finish();
    guard_finish();
}
