#include "preload/observe/trace/trace_file.h"

#include "preload/observe/output/kept_file.h"
#include "preload/observe/output/stderr.h"
#include "src/os/call.h"
#include "src/os/os.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <time.h>

/* Steps double, so that a short process which never trims its file leaves little padding. */
#define FIRST_STEP (4 * KIB)
#define LAST_STEP (256 * KIB)

static struct {
    uint8_t *cursor; /* in `window`: where the next record goes */
    size_t room;     /* bytes after `cursor` that the disk has space for */
    uint64_t length;
    TraceHeader *header; /* NULL while nothing is recorded */
    uint8_t *window;
    size_t window_bytes;
    size_t step;
    KeptFile kept;
} file;

/* In this file a function that returns a long returns -errno on failure. */
static void complain(const char *what, long error)
{
#ifdef __GLIBC__
    const char *cause = strerrordesc_np((int)-error); /* strerror may allocate, to translate */
#else
    const char *cause = strerror((int)-error);
#endif
    stderr_complain(what, file.kept.path, ": ", error == -ESPIPE ? "not a regular file" : cause);
}

/*
 * Writes zeros from `from` on, at least `needed` of them, and returns where they end.
 * A store to a mapped page that the disk has no space for would raise SIGBUS.
 */
static long space_claim(uint64_t from, size_t needed, size_t wanted)
{
    static char zeros[LAST_STEP];
    uint64_t end = from, to = size_min(from + wanted, os_file_size_limit());
    long written = 1;
    while (end < to && (written = os_write_at(file.kept.descriptor, zeros, to - end, end)) > 0)
        end += (uint64_t)written;
    if (end >= from + needed)
        return (long)end;
    return written < 0 ? written : -EFBIG;
}

/* A mapping is forgotten before it goes, or a fork in between would leave the child its address. */
static void window_drop(void)
{
    void *window = file.window;
    file.window = file.cursor = NULL;
    file.room = 0;
    if (window)
        os_unmap(window, file.window_bytes);
}

static long window_advance(size_t needed)
{
    window_drop();
    int descriptor = kept_file_recover(&file.kept, O_RDWR);
    long end = descriptor < 0 ? descriptor : space_claim(file.length, needed, file.step);
    if (end < 0)
        return end;
    uint64_t start = align_down(file.length, os_page_size());
    file.window_bytes = (uint64_t)end - start;
    long address = os_map_file(descriptor, start, file.window_bytes);
    if (address < 0)
        return address;
    file.window = (uint8_t *)address;
    file.cursor = file.window + (file.length - start);
    file.room = (uint64_t)end - file.length;
    file.step = size_min(2 * file.step, LAST_STEP);
    return 0;
}

static NOINLINE uint8_t *reserve_slowly(size_t bytes)
{
    long error = file.header ? window_advance(bytes) : 0;
    if (error) {
        complain("stopped recording to ", error);
        file.header->state = TRACE_STOPPED;
        trace_file_drop();
    }
    return file.cursor;
}

uint8_t *trace_file_reserve(size_t bytes)
{
    return file.room >= bytes ? file.cursor : reserve_slowly(bytes);
}

void trace_file_commit(uint8_t *end)
{
    size_t bytes = (size_t)(end - file.cursor);
    file.cursor = end;
    file.room -= bytes;
    file.length += bytes;
    /* Release: a process killed here must not have counted bytes that it has yet to store. */
    PUBLISH(file.header->length, file.length);
}

static TraceHeader header_of_self(void)
{
    TraceHeader header = {.version = TRACE_VERSION,
                          .length = sizeof(TracePreamble),
                          .state = TRACE_RUNNING,
                          .pid = os_process_id(),
                          .start_time = os_process_start_time()};
    memcpy(header.magic, TRACE_MAGIC, sizeof header.magic);
    return header;
}

/* Devices and pipes are never opened: they cannot be mapped. */
static long attach(const char *path, int flags)
{
    struct stat found;
    file.step = FIRST_STEP;
    if (!os_status_of_path(path, true, &found) || S_ISREG(found.st_mode))
        return kept_file_open(&file.kept, path, O_RDWR | flags);
    strcpy(file.kept.path, path);
    return -ESPIPE;
}

static long header_map(uint64_t length)
{
    long address = os_map_file(file.kept.descriptor, 0, sizeof(TracePreamble));
    file.header = address < 0 ? NULL : (TraceHeader *)address;
    file.length = length;
    return address;
}

static TraceOrigin *origin(void)
{
    return &((TracePreamble *)file.header)->origin;
}

/* Without /proc the command stays empty. */
static void command_store(void)
{
    int descriptor = os_open("/proc/self/cmdline", O_RDONLY);
    origin()->command_bytes = 0;
    memset(origin()->command, 0, sizeof origin()->command);
    if (descriptor < 0)
        return;
    long bytes = os_read_at(descriptor, origin()->command, sizeof origin()->command, 0);
    origin()->command_bytes = bytes > 0 ? (uint64_t)bytes : 0;
    os_close(descriptor);
}

static uint64_t nanoseconds_since_1970(void)
{
    struct timespec now = {0, 0};
    os_call(SYS_clock_gettime, CLOCK_REALTIME, (long)&now, 0, 0, 0, 0);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

bool trace_file_create(const char *path)
{
    /* Truncating the old file would crash a process that is still recording to it. */
    struct stat old;
    if (os_status_of_path(path, false, &old) && S_ISREG(old.st_mode) && os_may_write(path))
        os_unlink(path);

    long result = attach(path, O_CREAT | O_TRUNC);
    if (result >= 0)
        result = space_claim(0, sizeof(TracePreamble), sizeof(TracePreamble));
    if (result >= 0)
        result = header_map(sizeof(TracePreamble));
    if (result < 0) {
        complain("cannot record to ", result);
        trace_file_drop();
        return false;
    }
    *file.header = header_of_self();
    origin()->created = nanoseconds_since_1970();
    command_store();
    return true;
}

static bool header_is_own(const TraceHeader *found)
{
    TraceHeader own = header_of_self();
    struct stat status;
    /* Without a start time a reused pid looks the same, but a finished process made no exec. */
    return memcmp(found, &own, offsetof(TraceHeader, length)) == 0 && found->pid == own.pid &&
           found->start_time == own.start_time && found->state != TRACE_FINISHED &&
           found->length >= own.length && os_status(file.kept.descriptor, &status) &&
           found->length <= (uint64_t)status.st_size;
}

bool trace_file_resume(const char *path)
{
    TraceHeader found;
    bool resumed = attach(path, 0) >= 0 &&
                   os_read_at(file.kept.descriptor, &found, sizeof found, 0) == sizeof found &&
                   header_is_own(&found) && header_map(found.length) >= 0;
    if (resumed)
        command_store();
    else
        trace_file_drop();
    return resumed;
}

void trace_file_drop(void)
{
    window_drop();
    void *header = file.header;
    file.header = NULL;
    if (header)
        os_unmap(header, sizeof(TracePreamble));
    kept_file_close(&file.kept);
}

void trace_file_finish(void)
{
    if (!file.header)
        return;
    if (file.header->state == TRACE_RUNNING)
        file.header->state = TRACE_FINISHED;
    /* Without a descriptor the padding stays, and later calls can still go into it. */
    if (kept_file_recover(&file.kept, O_RDWR) >= 0 && file.length <= os_file_size_limit()) {
        window_drop();
        file.step = FIRST_STEP;
        os_truncate(file.kept.descriptor, file.length);
    }
}
