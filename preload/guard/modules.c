#include "preload/guard/modules.h"

#include "src/os/file.h"

#include <fcntl.h>
#include <string.h>

/* Not on the stack, which may be a small one for signals. */
static char chunk[4 * KIB], line[PATH_MAX + 128], paths[16 * KIB];
static size_t paths_length;

/* Moves past the digits, and the character after them. */
static uintptr_t read_hex(const char **text)
{
    static const char digits[] = "0123456789abcdef";
    uintptr_t value = 0;
    for (const char *digit; **text && (digit = strchr(digits, *(*text)++));)
        value = value * 16 + (uintptr_t)(digit - digits);
    return value;
}

static const char *keep_path(const char *path)
{
    size_t bytes = strlen(path) + 1;
    if (bytes > sizeof paths - paths_length)
        return NULL;
    paths_length += bytes;
    return memcpy(paths + paths_length - bytes, path, bytes);
}

/* A line is "START-END RIGHTS OFFSET DEVICE INODE PATH". */
static void apply_line(CodePlace *places, size_t count)
{
    const char *at = line, *path = strchr(line, '/'), *kept = NULL;
    if (!path)
        return;
    uintptr_t start = read_hex(&at), end = read_hex(&at);
    at += strlen("r-xp ");
    uintptr_t offset = read_hex(&at);
    for (CodePlace *place = places; place < places + count; place++)
        if (!place->module && place->offset >= start && place->offset < end &&
            (kept || (kept = keep_path(path))))
            *place = (CodePlace){place->offset - start + offset, kept};
}

void modules_locate(CodePlace *places, size_t count)
{
    /* Not /proc/self, whose list is empty once the main thread has ended. */
    int file = os_open("/proc/thread-self/maps", O_RDONLY);
    if (file < 0)
        return;
    paths_length = 0;
    size_t length = 0;
    for (long done = 0, got; (got = os_read_at(file, chunk, sizeof chunk, done)) > 0; done += got)
        for (const char *at = chunk; at < chunk + got; at++) {
            if (*at == '\n') {
                line[length] = '\0';
                apply_line(places, count);
                length = 0;
            } else if (length < sizeof line - 1) {
                line[length++] = *at;
            }
        }
    os_close(file);
}
