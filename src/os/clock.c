#include "src/os/clock.h"

#include "src/os/call.h"
#include "src/os/exports.h"
#include "src/os/os.h"

#include <sys/auxv.h>
#include <time.h>

typedef int ClockReader(clockid_t clock, struct timespec *now);

static int read_by_system_call(clockid_t clock, struct timespec *now)
{
    return (int)os_call(SYS_clock_gettime, clock, (long)now, 0, 0, 0, 0);
}

/* The vDSO is the kernel's own code in every process, and reads the clock with no system call. */
static NOINLINE ClockReader *find_reader(void)
{
    int saved = errno;
    const ElfW(Ehdr) *header = (const void *)getauxval(AT_SYSINFO_EHDR);
    errno = saved;
    if (!header)
        return read_by_system_call;
    const ElfW(Phdr) *segments = (const void *)((const char *)header + header->e_phoff);
    Exports vdso = exports_read((uintptr_t)header - segments->p_vaddr, segments, header->e_phnum);
#ifdef __aarch64__
    void *reader = exports_find(&vdso, "__kernel_clock_gettime");
#else
    void *reader = exports_find(&vdso, "__vdso_clock_gettime");
#endif
    return reader ? (ClockReader *)reader : read_by_system_call;
}

INLINE struct timespec read_clock(clockid_t clock)
{
    static ClockReader *reader;
    struct timespec now = {0, 0};
    if (UNLIKELY(!LOAD(reader)))
        STORE(reader, find_reader());
    LOAD(reader)(clock, &now);
    return now;
}

uint64_t os_milliseconds(void)
{
    /* The coarse clock needs no system call on any clock source. */
    struct timespec now = read_clock(CLOCK_MONOTONIC_COARSE);
    return (uint64_t)now.tv_sec * 1000 + (uint32_t)now.tv_nsec / 1000000;
}

uint64_t os_nanoseconds(void)
{
    struct timespec now = read_clock(CLOCK_MONOTONIC);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void os_sleep(long nanoseconds)
{
    /* Through futex, which every threaded program is allowed. */
    const int unchanging = 0;
    uint64_t start = os_nanoseconds();
    for (uint64_t slept = 0; slept < (uint64_t)nanoseconds; slept = os_nanoseconds() - start)
        os_wait(&unchanging, 0, nanoseconds - (long)slept);
}
