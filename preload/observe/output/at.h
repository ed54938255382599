/* The system calls on a name in an open directory. Those that return a number fail with -errno. */
#ifndef FITALLOC_AT_H
#define FITALLOC_AT_H

#include "src/base.h"
#include "src/os/call.h"

#include <fcntl.h>
#include <sys/stat.h>

INLINE int at_open(int directory, const char *name, int flags)
{
    return (int)os_call(SYS_openat, directory, (long)name, flags | O_CLOEXEC | O_NOCTTY, 0666, 0,
                        0);
}

INLINE bool at_status(int directory, const char *name, int flags, struct stat *status)
{
    return os_call(SYS_newfstatat, directory, (long)name, (long)status, flags, 0, 0) == 0;
}

INLINE bool at_is_forbidden(int directory, const char *name)
{
    struct stat status;
    return os_call(SYS_newfstatat, directory, (long)name, (long)&status, 0, 0, 0) == -EACCES;
}

INLINE void at_unlink(int directory, const char *name)
{
    os_call(SYS_unlinkat, directory, (long)name, 0, 0, 0, 0);
}

/*
 * Readers see the old file or the new. An exchange, where there is one, spares ext4 the write to
 * disk that it starts for a rename over another file, which takes longer than all the rest.
 */
INLINE int at_replace(int directory, const char *from, const char *to)
{
    enum { EXCHANGE = 2 }; /* RENAME_EXCHANGE, which musl lacks */
    if (os_call(SYS_renameat2, directory, (long)from, directory, (long)to, EXCHANGE, 0) != 0)
        return (int)os_call(SYS_renameat, directory, (long)from, directory, (long)to, 0, 0);
    at_unlink(directory, from);
    return 0;
}

#endif
