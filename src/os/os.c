#include "src/os/os.h"

#include "src/os/call.h"
#include "src/os/file.h"

#include <fcntl.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <time.h>

/* From the kernel's headers, which an older or a musl toolchain may lack. */
enum { FUTEX_WAIT_PRIVATE = 128, FUTEX_WAKE_PRIVATE = 129 };
enum { ADVICE_POPULATE_WRITE = 23, ADVICE_DONTNEED_LOCKED = 24 };
enum { REMAP_DONTUNMAP = 4, MAP_HERE_OR_NOWHERE = 0x100000 /* MAP_FIXED_NOREPLACE */ };

/* glibc's own name for sbrk, which bypasses a program's wrapper as glibc's malloc does. */
#ifdef __GLIBC__
void *__sbrk(intptr_t bytes);
#define sbrk __sbrk
#endif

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

static size_t read_huge_page_size(void)
{
    char text[24] = "";
    int file = os_open("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size", O_RDONLY);
    if (file < 0)
        return 0;
    os_read_at(file, text, sizeof text - 1, 0);
    os_close(file);
    size_t size = 0;
    for (const char *digit = text; *digit >= '0' && *digit <= '9'; digit++)
        size = size * 10 + (size_t)(*digit - '0');
    return size;
}

size_t os_huge_page_size(void)
{
    /*
     * On these processors a huge page is what one page of 8-byte table entries would map, and a
     * sandbox may forbid opening a file.
     */
#if defined(__x86_64__) || defined(__aarch64__)
    const bool follows_from_page = true;
#else
    const bool follows_from_page = false;
#endif
    size_t stated = follows_from_page ? 0 : read_huge_page_size();
    return is_power_of_two(stated) ? stated : os_page_size() / sizeof(uint64_t) * os_page_size();
}

unsigned os_core_count(void)
{
    uint64_t mask[16] = {0};
    /* Only a machine with more cores than the mask has bits refuses it. */
    if (os_call(SYS_sched_getaffinity, 0, sizeof mask, (long)mask, 0, 0, 0) == -EINVAL)
        return sizeof mask * CHAR_BIT;
    unsigned count = 0;
    for (size_t i = 0; i < COUNT_OF(mask); i++)
        count += (unsigned)__builtin_popcountll(mask[i]);
    return count;
}

static long map(void *address, size_t bytes, int flags)
{
    return os_call(SYS_mmap, (long)address, (long)bytes, PROT_READ | PROT_WRITE,
                   MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
}

void *os_map(void *hint, size_t bytes)
{
    return address_or_null(map(hint, bytes, 0));
}

MapResult os_map_at(void *address, size_t bytes)
{
    long result = map(address, bytes, MAP_HERE_OR_NOWHERE);
    if (result == (long)address)
        return MAP_DONE;
    /* Linux before 4.17, and some emulators, take the address for a hint. */
    if (result >= 0)
        os_unmap((void *)result, bytes);
    return result == -ENOMEM || result == -EAGAIN ? MAP_REFUSED : MAP_OCCUPIED;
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

void *os_move_pages(void *start, size_t bytes)
{
    return address_or_null(os_call(SYS_mremap, (long)start, (long)bytes, (long)bytes,
                                   MREMAP_MAYMOVE | REMAP_DONTUNMAP, 0, 0));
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
    return advise((size_t)start, bytes, MADV_DONTNEED) ||
           advise((size_t)start, bytes, ADVICE_DONTNEED_LOCKED);
}

bool os_purge_works(void *page)
{
    /* Emulators and filters can report success and do nothing, so watch a byte vanish. */
    volatile char *witness = page;
    *witness = 1;
    return os_purge(page, os_page_size()) && *witness == 0;
}

void os_discard(void *start, size_t bytes)
{
    size_t first = align_up((size_t)start, os_page_size());
    size_t end = align_down((size_t)start + bytes, os_page_size());
    if (first < end)
        os_purge((void *)first, end - first);
}

void os_populate(void *start, size_t bytes)
{
    advise((size_t)start, bytes, ADVICE_POPULATE_WRITE);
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
    os_call(SYS_futex, (long)word, FUTEX_WAIT_PRIVATE, value, (long)&timeout, 0, 0);
}

void os_wake(const int *word, int count)
{
    os_call(SYS_futex, (long)word, FUTEX_WAKE_PRIVATE, count, 0, 0, 0);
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
