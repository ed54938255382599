/* How os.c and os_file.c reach the kernel. */
#ifndef FITALLOC_OS_CALL_H
#define FITALLOC_OS_CALL_H

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

/*
 * Returns -errno on failure. Not through libc's named functions: programs wrap those with
 * code that allocates, and some of them are cancellation points.
 */
static inline long os_call(long number, long a, long b, long c, long d, long e, long f)
{
    int saved = errno;
    long result = syscall(number, a, b, c, d, e, f);
    if (result == -1)
        result = -errno;
    errno = saved;
    return result;
}

#endif
