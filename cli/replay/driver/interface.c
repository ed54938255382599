#include "cli/replay/driver/interface.h"

#include "cli/replay/driver/segment.h"
#include "cli/report/errors.h"

#include <dlfcn.h>
#include <string.h>

static const char *const lab_names[ENTRIES] = {"mm_init", "mm_malloc", "mm_free", "mm_realloc"};
static const char *const cs107_names[ENTRIES] = {"myinit", "mymalloc", "myfree", "myrealloc"};

/* Without the library's path, which for a C file means nothing to the user. */
static const char *loader_error(const char *library)
{
    const char *error = dlerror();
    size_t length = strlen(library);
    return strncmp(error, library, length) == 0 ? error + length + strspn(error + length, ": ")
                                                : error;
}

const char *interface_load(Interface *interface, const char *library)
{
    void *handle = dlopen(library, RTLD_NOW), *entries[ENTRIES];
    if (!handle)
        return loader_error(library);
    bool is_lab = dlsym(handle, lab_names[ENTRY_MALLOC]);
    if (!is_lab && !dlsym(handle, cs107_names[ENTRY_MALLOC]))
        return "it defines neither mm_malloc nor mymalloc";
    const char *const *names = is_lab ? lab_names : cs107_names;
    for (int entry = 0; entry < ENTRIES; entry++)
        if (!(entries[entry] = dlsym(handle, names[entry])))
            return must_format("it defines %s, but not %s", names[ENTRY_MALLOC], names[entry]);
    *interface = (Interface){.names = names,
                             .has_whole_segment = !is_lab,
                             .init = entries[ENTRY_INIT],
                             .allocate = entries[ENTRY_MALLOC],
                             .release = entries[ENTRY_FREE],
                             .reallocate = entries[ENTRY_REALLOC]};
    return NULL;
}

bool interface_start(const Interface *interface)
{
    segment.used = 0;
    if (interface->has_whole_segment)
        return ((bool (*)(void *, size_t))interface->init)(segment.start, segment.capacity);
    /* Success is the int 0 in some courses and the bool true in others, so only -1 is sure. */
    return ((signed char (*)(void))interface->init)() != -1;
}
