#include "preload/observe/output/path.h"

#include "src/os/file.h"

#include <string.h>

static bool append(char out[PATH_MAX], size_t *length, const char *text, size_t count)
{
    if (*length + count >= PATH_MAX)
        return false;
    memcpy(out + *length, text, count);
    *length += count;
    out[*length] = '\0';
    return true;
}

bool path_absolute(char out[PATH_MAX], const char *pattern)
{
    static char directory[PATH_MAX]; /* the first call may come on a small stack */
    size_t length = 0;
    if (pattern[0] != '/' && os_working_directory(directory)) {
        /* A % in the directory's name is no part of the pattern. */
        for (const char *at = directory; *at; at++)
            if (!append(out, &length, at, 1) || (*at == '%' && !append(out, &length, at, 1)))
                return false;
        if (!append(out, &length, "/", 1))
            return false;
    }
    return append(out, &length, pattern, strlen(pattern));
}

static bool append_number(char out[PATH_MAX], size_t *length, uint32_t number)
{
    char digits[10];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    return append(out, length, digits + first, sizeof digits - first);
}

bool path_append(char out[PATH_MAX], const char *pattern)
{
    size_t length = strlen(out);
    for (const char *at = pattern; *at; at++) {
        bool is_id = at[0] == '%' && at[1] == 'p';
        if (is_id || (at[0] == '%' && at[1] == '%'))
            at++;
        if (is_id ? !append_number(out, &length, os_process_id()) : !append(out, &length, at, 1))
            return false;
    }
    return true;
}

bool path_names_process(const char *pattern)
{
    for (const char *at = pattern; (at = strchr(at, '%')); at += at[1] == '%' ? 2 : 1)
        if (at[1] == 'p')
            return true;
    return false;
}

bool path_expand(char out[PATH_MAX], const char *pattern)
{
    out[0] = '\0';
    return path_append(out, pattern);
}
