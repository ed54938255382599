/* Stacks that are hard or impossible to walk. None may crash, and each says whether it is whole. */
#include "tests/preload/observe/profile_reader.h"

#include <alloca.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>

#pragma GCC diagnostic ignored "-Wmissing-prototypes"

enum { STACK_BYTES = 64 * KIB };

static volatile size_t calls;

SITE void task(void)
{
    CHECK(malloc(10));
    calls++;
}

/* Switches stacks by hand, while its unwind table still describes the frame that it left. */
SITE void run_on(char *top)
{
    char locals[2048];
    hide(locals);
#if defined(__x86_64__)
    __asm__ volatile("mov %%rsp, %%rbx; mov %%rbp, %%r12; mov %0, %%rsp; mov %0, %%rbp; call *%1;"
                     "mov %%rbx, %%rsp; mov %%r12, %%rbp"
                     :
                     : "r"(top), "r"(task)
                     : "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12",
                       "memory");
#elif defined(__aarch64__)
    __asm__ volatile("mov x19, sp; mov x20, x29; mov sp, %0; mov x29, %0; blr %1;"
                     "mov sp, x19; mov x29, x20"
                     :
                     : "r"(top), "r"(task)
                     : "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11",
                       "x12", "x13", "x14", "x15", "x16", "x17", "x18", "x19", "x20", "x30",
                       "memory");
#else
    skip("this processor has no unwinder");
#endif
}

/* Returns the top of a stack, with as many bytes again above it and no access beyond. */
static char *new_stack(void)
{
    char *area = mmap(NULL, 3 * STACK_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(area != MAP_FAILED && mprotect(area, 2 * STACK_BYTES, PROT_READ | PROT_WRITE) == 0);
    return area + STACK_BYTES;
}

static void check_stacks(const char *functions, size_t count)
{
    write_profiles_at_exit();
    CHECK_SIZE(estimate_of("heap", functions).blocks, ==, count);
}

/* The same addresses are readable at first, so nothing that was learnt then may be trusted. */
static void stack_ends_at_a_guard(void)
{
    char *top = new_stack();
    run_on(top);
    CHECK(mprotect(top, STACK_BYTES, PROT_NONE) == 0);
    run_on(top);
    CHECK(munmap(top, STACK_BYTES) == 0);
    run_on(top);
    check_stacks("task run_on (cut) ", 3);
}

/* Above the stack lie random words: any number, addresses in code, and addresses in that area. */
static void stack_ends_in_rubbish(void)
{
    enum { ROUNDS = 300 };
    uintptr_t *top = (uintptr_t *)new_stack();
    uint64_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < STACK_BYTES / sizeof *top; i++) {
            uint64_t random = bits_mix(seed++), near = (random >> 8) % (2 * STACK_BYTES);
            const uintptr_t words[] = {random, (uintptr_t)top + near, (uintptr_t)task + near % 4096,
                                       (uintptr_t)printf + near, (uintptr_t)qsort + near};
            top[i] = words[random % COUNT_OF(words)];
        }
        run_on((char *)top);
    }
    check_stacks("task run_on ", ROUNDS);
}

static void generated_code_ends_a_stack(void)
{
#if defined(__x86_64__)
    static const uint8_t code[] = {0x50, 0xff, 0xd7, 0x58, 0xc3}; /* push; call *%rdi; pop; ret */
#else
    static const uint32_t code[] = {0xa9bf7bfd, 0xd63f0000, 0xa8c17bfd, 0xd65f03c0}; /* the same */
#endif
    char *page = new_stack();
    memcpy(page, code, sizeof code);
    CHECK(mprotect(page, page_size(), PROT_READ | PROT_EXEC) == 0);
    __builtin___clear_cache(page, page + sizeof code);
    ((void (*)(void (*)(void)))page)(task);
    check_stacks("task (cut) ", 1);
}

SITE void align_frame(size_t size)
{
    _Alignas(256) char aligned[256];
    hide(aligned);
    hide(alloca(size));
    task();
    calls++;
}

SITE void *start_thread(void *unused)
{
    align_frame(hide_size(100));
    return hide(unused);
}

static void aligned_frames_and_threads_are_whole(void)
{
    in_thread(start_thread, NULL);
    check_stacks("task align_frame start_thread ", 1);
    CHECK(!strstr(estimate_of("heap", "task ").stack, "(cut)"));
}

static volatile sig_atomic_t is_spinning, was_interrupted;

SITE void on_alarm(int number)
{
    if (is_spinning && !was_interrupted)
        task();
    was_interrupted = is_spinning ? number : 0;
}

SITE void spin(void)
{
    for (is_spinning = true; !was_interrupted;)
        continue;
}

static void handler_on_its_own_stack_leads_to_a_leaf(void)
{
    CHECK(sigaltstack(&(stack_t){.ss_sp = new_stack(), .ss_size = STACK_BYTES}, NULL) == 0);
    struct sigaction action = {.sa_handler = on_alarm, .sa_flags = SA_ONSTACK};
    CHECK(sigaction(SIGALRM, &action, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL) == 0);
    spin();
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL) == 0);
    check_stacks("task on_alarm ", 1);
    CHECK(matches(estimate_of("heap", "task ").stack, " spin .*__libc_start_main _start $"));
}

const TestCase test_cases[] = {
    {CASE(stack_ends_at_a_guard), PROFILED_EXACTLY},
    {CASE(stack_ends_in_rubbish), PROFILED_EXACTLY},
    {CASE(generated_code_ends_a_stack), PROFILED_EXACTLY},
    {CASE(aligned_frames_and_threads_are_whole), PROFILED_EXACTLY},
    {CASE(handler_on_its_own_stack_leads_to_a_leaf), PROFILED_EXACTLY},
    {0},
};
