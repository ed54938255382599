#include "preload/observe/trace/trace_path.h"

#include "preload/observe/output/path.h"
#include "src/os/message.h"

#include <string.h>
#include <unistd.h>

#define VARIABLE "FITALLOC_TRACE="
#define PID_SUFFIX ".%p"

/* An entry for the environment, whose value is the absolute pattern. */
static char entry[sizeof VARIABLE + PATH_MAX + sizeof PID_SUFFIX];
static char *const own_pattern = entry + sizeof VARIABLE - 1;
static bool exported;
/* Not on the stack: a thread with very little of it may make the call that needs a path. */
static char expanded[PATH_MAX];

static bool refuse(const char *pattern)
{
    message_print("FITALLOC_TRACE: the path is too long, or its directory is gone: ", pattern,
                  NULL);
    return false;
}

bool trace_path_set(const char *pattern)
{
    strcpy(entry, VARIABLE);
    return path_absolute(own_pattern, pattern) || refuse(pattern);
}

const char *trace_path_of_self(void)
{
    return path_expand(expanded, own_pattern) || refuse(own_pattern) ? expanded : NULL;
}

const char *trace_path_of_first(void)
{
    char *suffix = strrchr(own_pattern, '.');
    if (!suffix || strcmp(suffix, PID_SUFFIX) != 0)
        return NULL;
    *suffix = '\0';
    bool fits = path_expand(expanded, own_pattern);
    *suffix = '.';
    return fits ? expanded : NULL;
}

/* Swaps the entry in place, as setenv() would allocate. */
static void environment_update(char **environment)
{
    for (char **slot = environment; exported && slot && *slot; slot++)
        if (strncmp(*slot, VARIABLE, sizeof VARIABLE - 1) == 0)
            *slot = entry;
}

/* Before glibc has started there is no `environ`, but it gives constructors the same array. */
__attribute__((constructor)) static void on_load(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    environment_update(environ ? environ : environment);
}

void trace_path_export(void)
{
    if (!path_names_process(own_pattern))
        strcat(own_pattern, PID_SUFFIX);
    exported = true;
    environment_update(environ);
}
