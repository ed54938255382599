#include "cli/measure/launch/library.h"

#include "cli/measure/launch/exec.h"
#include "cli/report/errors.h"

#include <stdlib.h>

#define SONAME "libfitalloc.so.0"

const char *library_find(void)
{
    static const char *const places[] = {"../preload", LIBDIR_FROM_BINDIR};
    static char found[PATH_MAX];
    const char *own_directory = exec_own_directory();
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        char *path = must_format("%s/%s/" SONAME, own_directory, places[i]);
        bool exists = realpath(path, found) != NULL;
        free(path);
        if (exists)
            return found;
    }
    complain("cannot find " SONAME " in %s/" LIBDIR_FROM_BINDIR, own_directory);
    return NULL;
}
