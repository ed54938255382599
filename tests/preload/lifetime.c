/* Calls at the two ends of a process's life, and of a thread's. */
#include "tests/preload/support.h"

#include <dlfcn.h>
#include <limits.h>

static void *early_block;
static bool early_policy_was_right;
static bool allocate_in_destructor;

/* A wrapper that allocates, as those of tracing tools do. The program exports it. */
char *getenv(const char *name)
{
    free(malloc(32));
    size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}

static bool policy_applies(void)
{
    return policy_is("glibc") || policy_is(policy_observed());
}

static void allocate_early(void)
{
    early_block = new_filled(100, 0xea);
    early_policy_was_right = policy_applies();
}

static void malloc_before_any_constructor(void)
{
    CHECK(early_policy_was_right);
    free_filled(early_block, 0xea, 100);
    churn(1, 1000);
}

static void set_a_variable(void)
{
    CHECK(setenv("FIRST_CALL", "1", 1) == 0); /* allocates with the environment's lock held */
}

static void do_nothing(void)
{
}

static void register_exit_handlers(void)
{
    for (int i = 0; i < 100; i++) /* past 32 it allocates, with its own lock held */
        CHECK(atexit(do_nothing) == 0);
}

static void register_fork_handlers(void)
{
    for (int i = 0; i < 100; i++) /* likewise past 48 */
        CHECK(pthread_atfork(do_nothing, do_nothing, do_nothing) == 0);
}

static void look_up_a_missing_symbol(void)
{
    CHECK(!dlsym(RTLD_DEFAULT, "no_such_symbol")); /* allocates the message */
}

static void read_a_variable(void)
{
    CHECK(!getenv("NO_SUCH_VARIABLE"));
}

static void use_up_the_inline_thread_keys(void)
{
    pthread_key_t key;
    for (int i = 0; i < 40; i++) /* from key 32 on, pthread_setspecific allocates */
        CHECK(pthread_key_create(&key, NULL) == 0);
}

static void *churn_briefly(void *unused)
{
    churn(2, 500);
    return unused;
}

static void carry_on(void)
{
    CHECK(policy_applies());
    in_thread(churn_briefly, NULL);
}

static void settings_are_read_once(void)
{
    CHECK(setenv("FITALLOC_POLICY", policy_is("best") ? "worst" : "best", 1) == 0);
    CHECK(setenv("FITALLOC_LIMIT", "1K", 1) == 0 && setenv("FITALLOC_STATS", "1", 1) == 0);
    carry_on();
}

static void environment_is_cleared(void)
{
    CHECK(clearenv() == 0);
    carry_on();
}

static void report_from_exit(const char *place)
{
    churn(3, 500);
    CHECK(holds(early_block, 0xea, 100));
    CHECK(write(STDOUT_FILENO, place, strlen(place)) > 0);
}

static void exit_handler(void)
{
    report_from_exit("handler ");
}

__attribute__((destructor)) static void destructor(void)
{
    if (allocate_in_destructor)
        report_from_exit("destructor ");
}

/* exit flushes streams after the last destructor of every library has run. */
static ssize_t late_flush(void *cookie, const char *bytes, size_t size)
{
    (void)cookie, (void)bytes;
    report_from_exit("flush");
    in_thread(churn_briefly, NULL);
    return (ssize_t)size;
}

static void calls_after_exit_began(void)
{
    early_block = new_filled(100, 0xea);
    allocate_in_destructor = true;
    FILE *stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = late_flush});
    CHECK(stream && fputc('x', stream) == 'x' && atexit(exit_handler) == 0);
}

static void *churn_for_ever(void *unused)
{
    while (!churn_briefly(NULL))
        continue;
    return unused;
}

static void exit_while_threads_allocate(void)
{
    for (int i = 0; i < 3; i++)
        thread_start(churn_for_ever, NULL);
    churn(4, 3000);
}

static pthread_key_t late_key;

/* Arms itself again, so that it also runs in the last round, after the allocator's own. */
static void late_destructor(void *block)
{
    chain_free(chain_new(20, 100));
    chain_free(chain_new(2, 3000));
    free_filled(block, 0x1a, 64);
    static _Thread_local int round;
    if (++round < PTHREAD_DESTRUCTOR_ITERATIONS)
        CHECK(pthread_setspecific(late_key, new_filled(64, 0x1a)) == 0);
}

static void *end_with_late_destructor(void *unused)
{
    CHECK(pthread_setspecific(late_key, new_filled(64, 0x1a)) == 0);
    CHECK(strerror(-1)); /* glibc frees this text after every destructor */
    return unused;
}

static void check_threads_leak_nothing(void *(*thread)(void *))
{
    for (int i = 0; i < 20; i++)
        in_thread(thread, NULL);
    struct mallinfo2 before = mallinfo2();
    size_t mapped = mapped_bytes();
    for (int i = 0; i < 400; i++)
        in_thread(thread, NULL);
    CHECK_SIZE(mallinfo2().uordblks, <=, before.uordblks + 4 * KIB);
    CHECK_SIZE(mapped_bytes(), <=, mapped + 300 * KIB);
}

static void calls_from_the_last_tls_destructor(void)
{
    CHECK(pthread_key_create(&late_key, late_destructor) == 0);
    check_threads_leak_nothing(end_with_late_destructor);
}

/* No destructor that this call sets up will ever run. glibc leaks its cache here. */
static void first_call_comes_from_the_last_tls_destructor(void)
{
    check_threads_leak_nothing(allocate_only_in_last_destructor);
}

static void *outlive_main(void *block)
{
    churn(5, 2000);
    free_filled(block, 5, 100);
    return NULL;
}

static void main_thread_ends_first(void)
{
    thread_start(outlive_main, new_filled(100, 5));
    pthread_exit(NULL);
}

#define FIRST_CALL(function)                                                                       \
    .name = "first_call_is_to_" #function, .run = carry_on, .before_constructors = (function)

const TestCase test_cases[] = {
    {CASE(malloc_before_any_constructor), .before_constructors = allocate_early},
    {FIRST_CALL(set_a_variable)},
    {FIRST_CALL(register_exit_handlers)},
    {FIRST_CALL(register_fork_handlers)},
    {FIRST_CALL(look_up_a_missing_symbol)},
    {FIRST_CALL(read_a_variable)},
    {FIRST_CALL(use_up_the_inline_thread_keys)},
    {CASE(settings_are_read_once)},
    {CASE(environment_is_cleared)},
    {CASE(calls_after_exit_began), .output = "^handler destructor flush$"},
    {CASE(exit_while_threads_allocate)},
    {CASE(calls_from_the_last_tls_destructor), .flags = NOT_EMULATED},
    {CASE(first_call_comes_from_the_last_tls_destructor), .flags = NOT_GLIBC | NOT_EMULATED},
    {CASE(main_thread_ends_first)},
    {0},
};
