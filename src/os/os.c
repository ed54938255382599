#include "src/os/os.h"

#include "src/os/call.h"

#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <time.h>

/* From linux/futex.h, which a musl toolchain may lack. */
enum { FUTEX_WAIT_IN_PROCESS = 128, FUTEX_WAIT_UNTIL_IN_PROCESS = 137 };

static void *address_or_null(long result)
{
    return result < 0 ? NULL : (void *)result;
}

size_t os_page_size(void)
{
    static size_t known;
    if (!LOAD(known))
        STORE(known, getauxval(AT_PAGESZ));
    return LOAD(known);
}

void *os_map(void *hint, size_t bytes)
{
    return address_or_null(os_call(SYS_mmap, (long)hint, (long)bytes, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}

void *os_map_aligned(size_t bytes, size_t alignment)
{
    size_t slack = alignment > os_page_size() ? alignment - os_page_size() : 0;
    char *raw = os_map(NULL, bytes + slack);
    if (!raw || !slack)
        return raw;
    size_t before = align_up((size_t)raw, alignment) - (size_t)raw;
    if (before)
        os_unmap(raw, before);
    if (slack > before)
        os_unmap(raw + before + bytes, slack - before);
    return raw + before;
}

void *os_remap(void *start, size_t bytes, size_t new_bytes)
{
    return address_or_null(
        os_call(SYS_mremap, (long)start, (long)bytes, (long)new_bytes, MREMAP_MAYMOVE, 0, 0));
}

bool os_unmap(void *start, size_t bytes)
{
    return os_call(SYS_munmap, (long)start, (long)bytes, 0, 0, 0, 0) == 0;
}

static bool advise(size_t start, size_t bytes, int advice)
{
    return os_call(SYS_madvise, (long)start, (long)bytes, advice, 0, 0, 0) == 0;
}

bool os_purge(void *start, size_t bytes)
{
    /* Emulators and filters can report success and do nothing, so watch a byte vanish. */
    volatile char *witness = start;
    *witness = 1;
    return advise((size_t)start, bytes, MADV_DONTNEED) && *witness == 0;
}

void os_discard(void *start, size_t bytes)
{
    size_t first = align_up((size_t)start, os_page_size());
    size_t end = align_down((size_t)start + bytes, os_page_size());
    if (first < end)
        advise(first, end - first, MADV_DONTNEED);
}

void os_advise_huge(void *start, size_t bytes, bool wanted)
{
    advise((size_t)start, bytes, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

void os_clear_on_fork(void *start, size_t bytes)
{
    advise((size_t)start, bytes, MADV_WIPEONFORK);
}

/* Through libc, which keeps its own copy of the break for the program's sbrk calls. */
static char *break_add(intptr_t bytes)
{
    int saved = errno;
    char *old = sbrk(bytes);
    errno = saved;
    return old == (char *)-1 ? NULL : old;
}

char *os_break(void)
{
    return break_add(0);
}

bool os_move_break(char *from, char *to)
{
    /* Look again afterwards: a refused shrink reports success. */
    return os_break() == from && break_add(to - from) == from && os_break() == to;
}

void os_wait(const int *word, int value, long nanoseconds)
{
    struct timespec timeout = {0, nanoseconds};
    os_call(SYS_futex, (long)word, FUTEX_WAIT_IN_PROCESS, value, (long)&timeout, 0, 0);
}

bool os_reads_zero(const int *word)
{
    /* A wait on zero until a time long past: it times out at once, or is refused. */
    struct timespec past = {0, 0};
    return os_call(SYS_futex, (long)word, FUTEX_WAIT_UNTIL_IN_PROCESS, 0, (long)&past, 0, -1) ==
           -ETIMEDOUT;
}

static uint64_t read_clock(clockid_t clock)
{
    int saved = errno;
    struct timespec now = {0, 0};
    clock_gettime(clock, &now);
    errno = saved;
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

uint64_t os_milliseconds(void)
{
    /* The coarse clock needs no system call on any clock source. */
    return read_clock(CLOCK_MONOTONIC_COARSE) / 1000000;
}

uint64_t os_nanoseconds(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

uint64_t os_secret(void)
{
    int saved = errno;
    const void *from_kernel = (const void *)getauxval(AT_RANDOM);
    errno = saved;
    uint64_t words[2] = {(uintptr_t)&os_secret, 0};
    if (from_kernel)
        memcpy(words, from_kernel, sizeof words);
    /* libc guards its stack with these words; folded together, they reveal neither. */
    return bits_mix(words[0]) + bits_mix(~words[1]);
}
