/* FITALLOC_GUARD and the program's own handlers for SIGSEGV. */
#include "tests/preload/guard/guarded.h"

#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>

#define ONE_REPORT                                                                                 \
    .output = "^fitalloc: guard [0-9]+: use after free: a (read|write) 0 bytes into a 41-byte "    \
              "block that was already freed\n(fitalloc: guard [0-9]+: (a|freed|  )[^\n]*\n)+"      \
              "fitalloc: guard [0-9]+: end of report\n$"

static sigjmp_buf recovery;
static struct sigaction previous;
static void *volatile fault_address;
static volatile int calls;

static void install(void (*handler)(int, siginfo_t *, void *), int flags)
{
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags};
    sigaddset(&action.sa_mask, SIGUSR1);
    CHECK(sigaction(SIGSEGV, &action, &previous) == 0);
}

static void recover(int number, siginfo_t *info, void *context)
{
    sigset_t blocked;
    CHECK(number == SIGSEGV && context && sigprocmask(SIG_BLOCK, NULL, &blocked) == 0);
    CHECK(sigismember(&blocked, SIGUSR1) && !sigismember(&blocked, SIGUSR2));
    fault_address = info->si_addr;
    siglongjmp(recovery, 1);
}

static void pass_on(int number, siginfo_t *info, void *context)
{
    CHECK(++calls == 1);
    previous.sa_sigaction(number, info, context);
}

static void install_recover(void)
{
    install(recover, 0);
}

static void check_recovers_from(char *address)
{
    fault_address = NULL;
    if (!sigsetjmp(recovery, true))
        *(volatile char *)address = 1;
    CHECK(fault_address == address);
}

static void check_dies(void (*function)(void))
{
    pid_t child = fork();
    if (child == 0) {
        alarm(30);
        function();
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && WIFSIGNALED(status));
    CHECK_SIZE(WTERMSIG(status), ==, SIGSEGV);
}

static char *const wild = (char *)64;

static void write_wild(void)
{
    *(volatile char *)hide(wild) = 1;
}

static char *new_stale(void)
{
    char *block = new_guarded();
    free(block);
    return hide(block);
}

static void write_stale(void)
{
    *(volatile char *)new_stale() = 1;
}

static void send_signal(void)
{
    raise(SIGSEGV);
}

static void default_action_is_kept(void)
{
    new_guarded();
    check_dies(write_wild);
    check_dies(send_signal);
}

static void ignored_signal_stays_ignored(void)
{
    signal(SIGSEGV, SIG_IGN);
    new_guarded();
    send_signal();
    check_dies(write_wild);
}

static void handler_from_before(void)
{
    new_guarded();
    check_recovers_from(wild);
    check_dies(write_stale);
}

static void handler_from_after(void)
{
    new_guarded();
    install_recover();
    check_recovers_from(wild);
    handler_from_before();
}

/* The chain is now ours, pass_on, ours again, and recover. */
static void chain_has_no_loop(void)
{
    install_recover();
    new_guarded();
    install(pass_on, 0);
    handler_from_before();
    CHECK(calls == 1);
}

static void chain_reaches_the_guard(void)
{
    volatile char *stale = new_stale();
    install(pass_on, 0);
    *stale = 1;
}

static void chained_fault_is_reported(void)
{
    check_dies(chain_reaches_the_guard);
}

static void restored_handler_is_the_old_one(void)
{
    install_recover();
    for (int i = 0; i < 20; i++) {
        new_stale();
        install(pass_on, 0);
        new_stale();
        CHECK(sigaction(SIGSEGV, &previous, NULL) == 0);
    }
    handler_from_before();
    CHECK(calls == 0);
}

static void restored_by_signal(void)
{
    new_guarded();
    signal(SIGSEGV, signal(SIGSEGV, SIG_DFL));
    check_dies(write_stale);
}

static void one_shot_handler_runs_once(void)
{
    install(recover, SA_RESETHAND);
    new_guarded();
    check_recovers_from(wild);
    check_dies(write_wild);
}

/* As a garbage collector does for its write barrier. */
static void protected_block_is_the_programs(void)
{
    install_recover();
    char *block = valloc(page_size());
    CHECK(mprotect(block, page_size(), PROT_READ) == 0);
    check_recovers_from(block + 5);
}

static void report_on_a_signal_stack(void)
{
    size_t page = page_size(), bytes = align_up(sysconf(_SC_MINSIGSTKSZ) + 5 * KIB, page);
    char *stack = mmap(NULL, page + bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(mprotect(stack + page, bytes, PROT_READ | PROT_WRITE) == 0);
    CHECK(sigaltstack(&(stack_t){.ss_sp = stack + page, .ss_size = bytes}, NULL) == 0);
    check_dies(write_stale);
}

static void write_stale_to_closed_pipe(void)
{
    int ends[2];
    CHECK(pipe(ends) == 0 && dup2(ends[1], STDERR_FILENO) >= 0 && close(ends[0]) == 0);
    write_stale();
}

static void closed_pipe_changes_no_signal(void)
{
    check_dies(write_stale_to_closed_pipe);
}

static pthread_barrier_t together;

static void *read_together(void *stale)
{
    pthread_barrier_wait(&together);
    return (void *)(uintptr_t) * (volatile char *)stale;
}

static void read_in_four_threads(void)
{
    char *stale = new_stale();
    pthread_barrier_init(&together, NULL, 4);
    for (int i = 0; i < 3; i++)
        thread_start(read_together, stale);
    read_together(stale);
}

static void threads_make_one_report(void)
{
    check_dies(read_in_four_threads);
}

const TestCase test_cases[] = {
    {CASE(default_action_is_kept), GUARDING},
    {CASE(ignored_signal_stays_ignored), GUARDING},
    {CASE(handler_from_before), GUARDING, ONE_REPORT, .before_constructors = install_recover},
    {CASE(handler_from_after), GUARDING, ONE_REPORT},
    {CASE(chain_has_no_loop), GUARDING, ONE_REPORT},
    {CASE(chained_fault_is_reported), GUARDING, ONE_REPORT},
    {CASE(restored_handler_is_the_old_one), GUARDING, ONE_REPORT},
    {CASE(restored_by_signal), GUARDING, ONE_REPORT},
    {CASE(one_shot_handler_runs_once), GUARDING},
    {CASE(protected_block_is_the_programs), GUARDING},
    {CASE(report_on_a_signal_stack), GUARDING, ONE_REPORT},
    {CASE(closed_pipe_changes_no_signal), GUARDING},
    {CASE(threads_make_one_report), GUARDING, ONE_REPORT},
    {0},
};
