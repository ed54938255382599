#include "preload/observe/output/stderr.h"

#include "preload/observe/output/kept_file.h"
#include "src/os/message.h"

#include <unistd.h>

static FileId original;

void stderr_remember(void)
{
    original = file_id_of(STDERR_FILENO);
}

/* Apart, so that its stack is free again before the message needs it. */
static NOINLINE bool can_take_a_message(void)
{
    struct stat now;
    return file_id_is(original, STDERR_FILENO) && os_status(STDERR_FILENO, &now) &&
           (!S_ISREG(now.st_mode) || (uint64_t)now.st_size + sizeof(Text) < os_file_size_limit());
}

void stderr_complain(const char *what, const char *path, const char *after, const char *cause)
{
    if (can_take_a_message())
        message_print(what, path, after, cause, NULL);
}
