/*
 * Tells ThreadSanitizer that the kernel orders the calls which map memory. It does not see the
 * engine's, and would take the reuse of an address by another heap for a race.
 */
#include <sys/syscall.h>

long __real_os_call(long number, long a, long b, long c, long d, long e, long f);
long __wrap_os_call(long number, long a, long b, long c, long d, long e, long f);

long __wrap_os_call(long number, long a, long b, long c, long d, long e, long f)
{
    static int address_space;
    if (number == SYS_munmap || number == SYS_mremap)
        __atomic_add_fetch(&address_space, 1, __ATOMIC_RELEASE);
    long result = __real_os_call(number, a, b, c, d, e, f);
    if (number == SYS_mmap || number == SYS_mremap)
        (void)__atomic_load_n(&address_space, __ATOMIC_ACQUIRE);
    return result;
}
