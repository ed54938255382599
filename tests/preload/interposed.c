/*
 * A program that wraps system calls with code that allocates, as a tracer does. glibc's malloc
 * calls the C library's inner functions, and never meets these.
 */
#include "tests/preload/support.h"

#include <sys/mman.h>
#include <sys/syscall.h>

void *__sbrk(intptr_t increment);

static enum { NONE, BREAK, MAPPINGS } traced;

static void trace(bool is_on)
{
    if (is_on)
        free_filled(realloc(calloc(1, 32), 200 * KIB), 0, 32);
}

void *sbrk(intptr_t increment)
{
    trace(traced == BREAK);
    return __sbrk(increment);
}

void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    trace(traced == MAPPINGS);
    return (void *)syscall(SYS_mmap, address, size, protection, flags, file, offset);
}

int munmap(void *address, size_t size)
{
    trace(traced == MAPPINGS);
    return (int)syscall(SYS_munmap, address, size);
}

int madvise(void *address, size_t size, int advice)
{
    trace(traced == MAPPINGS);
    return (int)syscall(SYS_madvise, address, size, advice);
}

static void trace_the_break(void)
{
    traced = BREAK;
}

static void trace_mappings(void)
{
    traced = MAPPINGS;
}

static void *grow_and_shrink(void *unused)
{
    check_calloc_after(trim);
    free_filled(new_filled(40 * MIB, 1), 1, 40 * MIB);
    return unused;
}

static void use_the_heap(void)
{
    alarm(10);
    grow_and_shrink(NULL);
    in_thread(grow_and_shrink, NULL);
}

const TestCase test_cases[] = {
    {.name = "sbrk_wrapper_allocates", .run = use_the_heap, .before_constructors = trace_the_break},
    {.name = "mmap_wrappers_allocate", .run = use_the_heap, .before_constructors = trace_mappings},
    {0},
};
