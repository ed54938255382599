#include "preload/loaded.h"

#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>

void *loaded_function(const char *library, const char *name)
{
#ifdef FITALLOC_STATIC
    /* A static program has no loader to ask. */
    (void)library, (void)name;
    return NULL;
#else
    int saved = errno;
    void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    void *function = handle ? dlsym(handle, name) : NULL;
    if (handle)
        dlclose(handle);
    errno = saved;
    return function;
#endif
}
