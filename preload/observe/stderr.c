#include "preload/observe/stderr.h"

#include "preload/observe/kept_file.h"
#include "src/os/message.h"

#include <unistd.h>

static FileId original;

void stderr_remember(void)
{
    original = file_id_of(STDERR_FILENO);
}

void stderr_complain(const char *what, const char *path, const char *after, const char *cause)
{
    struct stat now;
    if (file_id_is(original, STDERR_FILENO) && os_status(STDERR_FILENO, &now) &&
        (!S_ISREG(now.st_mode) || (uint64_t)now.st_size + sizeof(Text) < os_file_size_limit()))
        message_print(what, path, after, cause, NULL);
}
