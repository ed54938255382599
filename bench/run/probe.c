/* Preloaded behind the allocator, this reports who really serves malloc in each process of a run.
 * That a library is loaded proves nothing: the program or another library may come before it. */
#include "bench/run/served.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

/* NULL for the stub that a program without PIE has for a function whose address it takes. */
static const struct link_map *object_defining(void *function)
{
    Dl_info info;
    const ElfW(Sym) *symbol = NULL;
    const struct link_map *object = NULL;
    dladdr1(function, &info, (void **)&symbol, RTLD_DL_SYMENT);
    if (symbol != NULL && symbol->st_shndx != SHN_UNDEF)
        dladdr1(function, &info, (void **)&object, RTLD_DL_LINKMAP);
    return object;
}

static const char *server_of(const char *name)
{
    const struct link_map *server = object_defining(dlsym(RTLD_DEFAULT, name));
    if (server != NULL)
        return *server->l_name ? server->l_name : "the program itself";
    /* Such a stub leads to the first library that has a definition. */
    for (struct link_map *object = _r_debug.r_map->l_next; object; object = object->l_next) {
        void *handle = dlopen(object->l_name, RTLD_LAZY | RTLD_NOLOAD);
        if (handle != NULL && object_defining(dlsym(handle, name)) == object)
            return object->l_name;
    }
    return "an unknown library";
}

static struct iovec piece(const char *text)
{
    return (struct iovec){(void *)text, strlen(text) + 1};
}

__attribute__((constructor)) static void probe_report(void)
{
    const char *path = getenv(SERVED_LOG_VARIABLE);
    int log = path ? open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600) : -1;
    if (log < 0)
        return;
    struct iovec record[] = {piece(program_invocation_short_name), piece(server_of("malloc"))};
    if (writev(log, record, 2) < 0)
        abort();
    close(log);
}
