#include "preload/observe/output/output.h"

#include "preload/observe/output/at.h"
#include "preload/observe/output/foothold.h"
#include "preload/observe/output/path.h"
#include "preload/observe/output/stderr.h"
#include "src/os/message.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { NO_DESCRIPTOR = -1, DESCRIPTOR_DIGITS_MAX = 9 };

/* Not on the stack, which may be a small one that a signal has interrupted. */
static struct {
    int descriptor, error;
    bool must_close, is_locked;
    size_t length;
    uint64_t room; /* until the limit on a file's size */
    char path[PATH_MAX];
    Location location;        /* of `path` */
    char temporary[PATH_MAX]; /* empty when writing in place */
    char buffer[16 * KIB];
} out;

static const char *after_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static int descriptor_named(const char *path)
{
    static const char *const standard[] = {"/dev/stdin", "/dev/stdout", "/dev/stderr"};
    for (int named = 0; named < (int)COUNT_OF(standard); named++)
        if (strcmp(path, standard[named]) == 0)
            return named;
    const char *digits = after_prefix(path, "/dev/fd/");
    digits = digits ? digits : after_prefix(path, "/proc/self/fd/");
    size_t length = digits ? strspn(digits, "0123456789") : 0;
    if (!length || digits[length] || length > DESCRIPTOR_DIGITS_MAX)
        return NO_DESCRIPTOR;
    int named = 0;
    while (*digits)
        named = named * 10 + *digits++ - '0';
    return named;
}

static bool can_write(char *path)
{
    struct stat file;
    if (os_status_of_path(path, true, &file))
        return !S_ISDIR(file.st_mode) && os_may_write(path);
    char *slash = strrchr(path, '/');
    if (slash)
        slash[1] = '\0';
    return os_may_write(slash ? path : ".");
}

bool destination_open(Destination *destination, const char *setting)
{
    stderr_remember();
    if (setting && !path_absolute(destination->pattern, setting))
        return false;
    destination->descriptor = setting ? descriptor_named(destination->pattern) : STDERR_FILENO;
    if (destination->descriptor == NO_DESCRIPTOR)
        return path_expand(out.path, destination->pattern) && can_write(out.path);
    kept_file_copy(&destination->stream, destination->descriptor);
    return destination->stream.id.known;
}

bool destination_is_file(const Destination *destination)
{
    struct stat file;
    return destination->descriptor == NO_DESCRIPTOR &&
           !after_prefix(destination->pattern, "/proc/") &&
           path_expand(out.path, destination->pattern) &&
           (!os_status_of_path(out.path, true, &file) || S_ISREG(file.st_mode));
}

/* `descriptor` may be -errno. */
static void start(int descriptor, bool must_close)
{
    out.descriptor = descriptor;
    out.error = descriptor < 0 ? -descriptor : 0;
    out.must_close = must_close && descriptor >= 0;
    out.length = 0;
    out.room = UINT64_MAX;
    struct stat file;
    if (os_status(descriptor, &file) && S_ISREG(file.st_mode)) {
        uint64_t limit = os_file_size_limit();
        out.room = limit - size_min(limit, (uint64_t)file.st_size);
    }
}

/* exit is about to do so, and would put the rest of a line of the program's after ours. */
static void flush_stdout(void)
{
    if (ftrylockfile(stdout) == 0) {
        fflush(stdout);
        funlockfile(stdout);
    }
}

/* Through the descriptor where possible: opened anew, a file would have an offset of its own. */
static void begin_stream(Destination *destination, OutputTime time)
{
    KeptFile *stream = &destination->stream;
    if (time == OUTPUT_AT_EXIT && file_id_is(stream->id, STDOUT_FILENO))
        flush_stdout();
    strcpy(out.path, destination->pattern);
    out.temporary[0] = '\0';
    start(file_id_is(stream->id, destination->descriptor)
              ? destination->descriptor
              : kept_file_recover(stream, O_WRONLY | O_APPEND),
          false);
}

/* A link, a device or a pipe must stay what it is, and a file keeps its permissions. */
static int open_temporary(void)
{
    struct stat old;
    int directory = out.location.directory;
    const char *name = out.location.name, *slash = strrchr(name, '/');
    bool exists = at_status(directory, name, AT_SYMLINK_NOFOLLOW, &old);
    if (exists &&
        !(S_ISREG(old.st_mode) && old.st_mode & S_IWUSR && foothold_may_replace(old.st_uid)))
        return -EPERM;
    /* Hidden, so that a pattern which matches the finished files does not match it. */
    size_t length = slash ? (size_t)(slash + 1 - name) : 0;
    memcpy(out.temporary, name, length);
    out.temporary[length] = '\0';
    if (!path_append(out.temporary, ".fitalloc.%p.tmp"))
        return -ENAMETOOLONG;
    /* A process of the same number may have been killed while it wrote. */
    at_unlink(directory, out.temporary);
    int file = at_open(directory, out.temporary, O_WRONLY | O_CREAT | O_EXCL);
    if (file >= 0 && exists)
        os_set_permissions(file, old.st_mode);
    return file;
}

static int open_in_place(OutputTime time)
{
    /* A running program must not be stopped by a pipe that has no reader. */
    int file = at_open(out.location.directory, out.location.name,
                       O_WRONLY | O_CREAT | O_APPEND | (time == OUTPUT_AT_EXIT ? 0 : O_NONBLOCK));
    int reserved = file < 0 ? foothold_reserved(out.path) : -1;
    file = reserved < 0 ? file : os_duplicate(reserved, 0);
    if (file < 0)
        return file;
    os_set_flags(file, O_APPEND);
    /* Processes that share a path take turns, so the file holds one whole report. */
    os_lock(file);
    out.is_locked = true;
    /* A name such as /proc/1/fd/1 stands for a file that holds another program's output. */
    if (!after_prefix(out.path, "/proc/"))
        os_truncate(file, 0);
    return file;
}

static void begin_file(const char *pattern, const char *suffix, OutputTime time)
{
    bool named = path_expand(out.path, pattern) && path_append(out.path, suffix);
    out.location = foothold_locate(out.path);
    out.is_locked = false;
    int file = named && time == OUTPUT_WHILE_RUNNING ? open_temporary() : -ENAMETOOLONG;
    if (file < 0)
        out.temporary[0] = '\0';
    start(file < 0 && named ? open_in_place(time) : file, true);
}

void output_begin(Destination *destination, const char *suffix, OutputTime time)
{
    if (destination->descriptor == NO_DESCRIPTOR)
        begin_file(destination->pattern, suffix, time);
    else
        begin_stream(destination, time);
}

void output_begin_at(const char *pattern)
{
    int descriptor = descriptor_named(pattern);
    if (descriptor == NO_DESCRIPTOR) {
        begin_file(pattern, "", OUTPUT_WHILE_RUNNING);
        return;
    }
    out.temporary[0] = '\0';
    start(descriptor, false);
}

static void flush(void)
{
    if (!out.error && out.length > out.room)
        out.error = EFBIG;
    if (!out.error)
        out.error = -os_write_all(out.descriptor, out.buffer, out.length);
    out.room -= out.length;
    out.length = 0;
}

static void add_byte(char byte)
{
    if (out.length == sizeof out.buffer)
        flush();
    out.buffer[out.length++] = byte;
}

void output_text(const char *text)
{
    while (*text)
        add_byte(*text++);
}

void output_number(uint64_t value, unsigned base, size_t width)
{
    char digits[sizeof "18446744073709551615"];
    size_t count = 0;
    /* With a constant base, each division is a shift or a multiplication. */
    do
        digits[count++] = "0123456789abcdef"[base == 16 ? value % 16 : value % 10];
    while ((value = base == 16 ? value / 16 : value / 10));
    for (; width > count; width--)
        add_byte(' ');
    if (out.length + count > sizeof out.buffer)
        flush();
    char *at = out.buffer + out.length;
    for (out.length += count; count;)
        *at++ = digits[--count];
}

int output_end(const char *variable)
{
    flush();
    /* Closing would leave the lock with any child that has been forked meanwhile. */
    if (out.must_close && out.is_locked)
        os_call(SYS_flock, out.descriptor, LOCK_UN, 0, 0, 0, 0);
    if (out.must_close && !os_close(out.descriptor) && !out.error)
        out.error = EIO;
    if (out.temporary[0] && !out.error)
        out.error = -at_replace(out.location.directory, out.temporary, out.location.name);
    if (out.temporary[0] && out.error)
        at_unlink(out.location.directory, out.temporary);
    if (out.error && variable && out.path[0]) {
        static Text what;
        what.length = 0;
        text_add(&what, "cannot write ");
        text_add(&what, variable);
        text_add(&what, " to \"");
        stderr_complain(what.bytes, out.path, "\": ", os_error_text(out.error));
    }
    return out.error;
}
