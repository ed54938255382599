/* Makes each system call of a run fail in turn, alone and then with all that follow it. */
#include "tests/policies/churn.h"

#include <errno.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SLOTS = 12, STEPS = 60, EXIT_NOTHING_FAILED = 3 };

static long calls_left = -1;
static bool keeps_failing, has_failed;

/* The linker sends the engine's calls here. */
long __real_os_call(long number, long a, long b, long c, long d, long e, long f);
long __wrap_os_call(long number, long a, long b, long c, long d, long e, long f);
void *__real___sbrk(intptr_t bytes);
void *__wrap___sbrk(intptr_t bytes);

static bool must_fail(void)
{
    bool fails = calls_left-- == 0 || (has_failed && keeps_failing);
    has_failed |= fails;
    return fails;
}

long __wrap_os_call(long number, long a, long b, long c, long d, long e, long f)
{
    return number != SYS_write && must_fail() ? -ENOMEM : __real_os_call(number, a, b, c, d, e, f);
}

void *__wrap___sbrk(intptr_t bytes)
{
    if (!bytes || !must_fail())
        return __real___sbrk(bytes);
    errno = ENOMEM;
    return (void *)-1;
}

static const char *run(const Policy *policy)
{
    static Allocator allocator;
    Slot slots[SLOTS] = {{0}};
    char *large = NULL;
    uint64_t seed = 5;
    const char *fault = NULL;
    allocator_open(&allocator, policy, (HeapOptions){.use_break = true});
    for (int step = 0; step < STEPS && !fault; step++) {
        errno = 0;
        fault = churn_step(&allocator, &slots[random_below(&seed, SLOTS)], &seed, 16);
        /* A block that moves from the arena to a mapping, grows there, and moves back. */
        if (step % 15 == 0) {
            size_t size = (size_t[]){100 * KIB, 5 * MIB, 9 * MIB, KIB}[step / 15];
            char *moved = large ? allocator_reallocate(&allocator, large, size)
                                : allocator_allocate_zeroed(&allocator, size);
            large = moved ? moved : large;
        }
        if (step % 30 == 29)
            allocator_trim(&allocator);
        if (!fault)
            fault = errno ? "the engine changed errno" : allocator_check(&allocator);
    }
    calls_left = -1;
    keeps_failing = false;
    if (!fault && !(allocator_allocate(&allocator, 100) && allocator_allocate(&allocator, MIB)))
        fault = "no recovery after the failures ended";
    return fault;
}

/* In a child, as a heap on the break cannot be closed. False once the run has too few calls. */
static bool run_failing(const Policy *policy, long call, bool for_good)
{
    pid_t child = fork();
    if (!child) {
        calls_left = call;
        keeps_failing = for_good;
        const char *fault = run(policy);
        if (fault)
            message_print(fault, NULL);
        _exit(fault ? 1 : has_failed ? 0 : EXIT_NOTHING_FAILED);
    }
    int status = -1;
    waitpid(child, &status, 0);
    if (!WIFEXITED(status) || WEXITSTATUS(status) == 1)
        fail_msg("with call %ld failing: status %#x", call, (unsigned)status);
    return WEXITSTATUS(status) == 0;
}

static void survives_each_failure(void **state)
{
    long call = 0;
    while (run_failing(*state, call, false) && run_failing(*state, call, true))
        call++;
    assert_in_range(call, 8, 1000);
}

int main(void)
{
    return FOR_EACH_POLICY(survives_each_failure);
}
