/* How this folder reaches the kernel. */
#ifndef FITALLOC_OS_CALL_H
#define FITALLOC_OS_CALL_H

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

/*
 * Returns -errno on failure, and leaves errno alone. Not through libc: programs wrap its functions,
 * `syscall` too, with code that allocates, and some of them are cancellation points.
 */
long os_call(long number, long a, long b, long c, long d, long e, long f);

#endif
