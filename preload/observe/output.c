#include "preload/observe/output.h"

#include "preload/observe/kept_file.h"
#include "preload/observe/path.h"
#include "preload/observe/stderr.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { NO_DESCRIPTOR = -1, DESCRIPTOR_DIGITS_MAX = 9 };

static char pattern[PATH_MAX];
/* By the time of exit the number may be closed, or stand for one of the program's own files. */
static int number = NO_DESCRIPTOR;
static Held stream;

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

bool stats_file_open(const char *setting)
{
    char path[PATH_MAX];
    stderr_remember();
    if (setting && !path_absolute(pattern, setting))
        return false;
    number = setting ? descriptor_named(pattern) : STDERR_FILENO;
    if (number == NO_DESCRIPTOR)
        return path_expand(path, pattern) && can_write(path);
    held_copy(&stream, number);
    return stream.id.known;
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
static bool write_stream(const Text *text)
{
    if (file_id_is(stream.id, STDOUT_FILENO))
        flush_stdout();
    int descriptor =
        file_id_is(stream.id, number) ? number : held_recover(&stream, O_WRONLY | O_APPEND);
    return os_write(descriptor, text->bytes, text->length);
}

static bool write_file(const char *path, const Text *text)
{
    int file = os_open(path, O_WRONLY | O_CREAT | O_APPEND);
    if (file < 0)
        return false;
    /* Processes that share a path take turns, so the file holds one whole object. */
    os_lock(file);
    /* A name such as /proc/1/fd/1 stands for a file that holds another program's output. */
    if (!after_prefix(path, "/proc/"))
        os_truncate(file, 0);
    bool written = os_write(file, text->bytes, text->length);
    return os_close(file) && written;
}

void stats_file_write(const Text *text)
{
    char path[PATH_MAX];
    bool named = path_expand(path, pattern);
    if (number == NO_DESCRIPTOR ? !(named && write_file(path, text)) : !write_stream(text) && *path)
        stderr_complain("cannot write FITALLOC_STATS to \"", path, "\"", NULL);
}
