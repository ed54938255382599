#include "src/os/file.h"

#include "src/os/call.h"

#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>

static long call(long number, long a, long b, long c, long d)
{
    return os_call(number, a, b, c, d, 0, 0);
}

int os_open(const char *path, int flags)
{
    return (int)call(SYS_openat, AT_FDCWD, (long)path, flags | O_CLOEXEC | O_NOCTTY, 0666);
}

int os_duplicate(int descriptor, int lowest)
{
    return (int)call(SYS_fcntl, descriptor, F_DUPFD_CLOEXEC, lowest, 0);
}

bool os_close(int descriptor)
{
    return call(SYS_close, descriptor, 0, 0, 0) == 0;
}

bool os_status(int descriptor, struct stat *status)
{
    return call(SYS_fstat, descriptor, (long)status, 0, 0) == 0;
}

bool os_status_of_path(const char *path, bool follow_link, struct stat *status)
{
    int flags = follow_link ? 0 : AT_SYMLINK_NOFOLLOW;
    return call(SYS_newfstatat, AT_FDCWD, (long)path, (long)status, flags) == 0;
}

bool os_may_write(const char *path)
{
    return call(SYS_faccessat, AT_FDCWD, (long)path, W_OK, 0) == 0;
}

void os_unlink(const char *path)
{
    call(SYS_unlinkat, AT_FDCWD, (long)path, 0, 0);
}

void os_set_permissions(int descriptor, mode_t mode)
{
    call(SYS_fchmod, descriptor, mode & (S_IRWXU | S_IRWXG | S_IRWXO), 0, 0);
}

void os_set_flags(int descriptor, int flags)
{
    call(SYS_fcntl, descriptor, F_SETFL, flags, 0);
}

void os_read_link(const char *link, char path[PATH_MAX])
{
    long length = call(SYS_readlinkat, AT_FDCWD, (long)link, (long)path, PATH_MAX - 1);
    path[length > 0 ? length : 0] = '\0';
}

bool os_working_directory(char path[PATH_MAX])
{
    return call(SYS_getcwd, (long)path, PATH_MAX, 0, 0) > 0 && path[0] == '/';
}

int os_write_all(int descriptor, const char *text, size_t length)
{
    while (length) {
        long written = call(SYS_write, descriptor, (long)text, (long)length, 0);
        if (written == -EINTR)
            continue;
        if (written <= 0)
            return written ? (int)written : -EIO;
        text += written;
        length -= (size_t)written;
    }
    return 0;
}

bool os_write(int descriptor, const char *text, size_t length)
{
    return os_write_all(descriptor, text, length) == 0;
}

long os_write_at(int descriptor, const void *bytes, size_t count, uint64_t offset)
{
    long written;
    do
        written = call(SYS_pwrite64, descriptor, (long)bytes, (long)count, (long)offset);
    while (written == -EINTR);
    return written;
}

long os_read_at(int descriptor, void *bytes, size_t count, uint64_t offset)
{
    return call(SYS_pread64, descriptor, (long)bytes, (long)count, (long)offset);
}

void os_truncate(int descriptor, uint64_t length)
{
    call(SYS_ftruncate, descriptor, (long)length, 0, 0);
}

void os_lock(int descriptor)
{
    call(SYS_flock, descriptor, LOCK_EX, 0, 0);
}

long os_map_file(int descriptor, uint64_t offset, size_t bytes)
{
    return os_call(SYS_mmap, 0, (long)bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor,
                   (long)offset);
}

const char *os_error_text(int error)
{
#ifdef __GLIBC__
    return strerrordesc_np(error); /* strerror may allocate, to translate */
#else
    return strerror(error);
#endif
}

uint64_t os_file_size_limit(void)
{
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    call(SYS_prlimit64, 0, RLIMIT_FSIZE, 0, (long)&limit);
    return limit.rlim_cur;
}

uint32_t os_process_id(void)
{
    return (uint32_t)call(SYS_getpid, 0, 0, 0, 0);
}

enum { STAT_NAME = 2, STAT_STATE = 3, STAT_THREADS = 20, STAT_START_TIME = 22, STAT_BYTES = 512 };

/* Leaves the text empty if there is no /proc. */
static void read_stat(char text[STAT_BYTES])
{
    int descriptor = os_open("/proc/self/stat", O_RDONLY);
    long length = descriptor < 0 ? 0 : os_read_at(descriptor, text, STAT_BYTES - 1, 0);
    text[length > 0 ? length : 0] = '\0';
    if (descriptor >= 0)
        os_close(descriptor);
}

static const char *stat_field(const char *text, int wanted)
{
    const char *at = strrchr(text, ')');
    for (int field = STAT_NAME; at && field < wanted; field++)
        at = strchr(at + 1, ' ');
    return at ? at + 1 : "";
}

static uint64_t stat_number(const char *text, int wanted)
{
    uint64_t number = 0;
    for (const char *at = stat_field(text, wanted); *at >= '0' && *at <= '9'; at++)
        number = number * 10 + (uint64_t)(*at - '0');
    return number;
}

uint64_t os_process_start_time(void)
{
    char text[STAT_BYTES];
    read_stat(text);
    return stat_number(text, STAT_START_TIME);
}

bool os_is_last_thread(void)
{
    char text[STAT_BYTES];
    read_stat(text);
    /* A main thread that has ended stays, as a zombie, and is still counted. */
    return *stat_field(text, STAT_STATE) == 'Z' && stat_number(text, STAT_THREADS) <= 2;
}
