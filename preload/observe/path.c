#include "preload/observe/path.h"

#include "src/os/file.h"
#include "src/os/message.h"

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
    char directory[PATH_MAX];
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

bool path_expand(char out[PATH_MAX], const char *pattern)
{
    Text id = {0};
    text_add_number(&id, os_process_id(), 10);
    size_t length = 0;
    out[0] = '\0';
    for (const char *at = pattern; *at; at++) {
        bool is_id = at[0] == '%' && at[1] == 'p';
        if (is_id || (at[0] == '%' && at[1] == '%'))
            at++;
        if (!append(out, &length, is_id ? id.bytes : at, is_id ? id.length : 1))
            return false;
    }
    return true;
}
