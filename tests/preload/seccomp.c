#include "tests/preload/seccomp.h"

#include "tests/preload/support.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>

enum { MAX_CALLS = 32 };

static void install(const int *calls, size_t count, uint32_t if_listed, uint32_t otherwise)
{
    struct sock_filter code[MAX_CALLS + 3], *next = code;
    CHECK(count <= MAX_CALLS);
    *next++ =
        (struct sock_filter)BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr));
    for (size_t i = 0; i < count; i++)
        *next++ = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[i], count - i, 0);
    *next++ = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, otherwise);
    *next++ = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, if_listed);
    struct sock_fprog filter = {.len = next - code, .filter = code};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
        skip("this kernel takes no seccomp filter");
}

void seccomp_fake(int call, int error)
{
    install(&call, 1, SECCOMP_RET_ERRNO | error, SECCOMP_RET_ALLOW);
}

void seccomp_forbid(int call)
{
    install(&call, 1, SECCOMP_RET_KILL_PROCESS, SECCOMP_RET_ALLOW);
}

void seccomp_allow_only_glibc(void)
{
    static const int calls[] = {
        /* glibc's malloc; it reads /proc and /sys, and the clock if getrandom fails */
        SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_futex,
        SYS_getrandom, SYS_clock_gettime, SYS_openat, SYS_read, SYS_close, SYS_sched_getaffinity,
        /* threads, sleep, a failed check and exit */
        SYS_clone, SYS_clone3, SYS_rseq, SYS_set_robust_list, SYS_rt_sigaction, SYS_rt_sigprocmask,
        SYS_exit, SYS_clock_nanosleep, SYS_write, SYS_exit_group};
    install(calls, COUNT_OF(calls), SECCOMP_RET_ALLOW, SECCOMP_RET_KILL_PROCESS);
}

void seccomp_allow_only_glibc_unthreaded(void)
{
    static const int calls[] = {/* glibc's malloc */
                                SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect,
                                SYS_madvise, SYS_getrandom,
                                /* sleep, a failed check and exit */
                                SYS_clock_nanosleep, SYS_write, SYS_exit_group};
    install(calls, COUNT_OF(calls), SECCOMP_RET_ALLOW, SECCOMP_RET_KILL_PROCESS);
}
