#include "preload/loaded.h"

#include <string.h>

typedef struct {
    bool (*visit)(const LoadedModule *, void *);
    void *context;
} Visitor;

static int visit_module(struct dl_phdr_info *info, size_t size, void *data)
{
    (void)size;
    const Visitor *visitor = data;
    LoadedModule module = {.path = info->dlpi_name,
                           .exports =
                               exports_read(info->dlpi_addr, info->dlpi_phdr, info->dlpi_phnum)};
    for (size_t i = 0; i < info->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &info->dlpi_phdr[i];
        uintptr_t start = info->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && (uintptr_t)visit_module - start < segment->p_memsz)
            module.is_fitalloc = true;
    }
    return visitor->visit(&module, visitor->context);
}

void loaded_each(bool (*visit)(const LoadedModule *, void *), void *context)
{
    dl_iterate_phdr(visit_module, &(Visitor){visit, context});
}

typedef struct {
    const char *library, *name;
    void *function;
} Search;

static bool search_module(const LoadedModule *module, void *context)
{
    Search *search = context;
    if (strncmp(module->exports.soname, search->library, strlen(search->library)) == 0)
        search->function = exports_find(&module->exports, search->name);
    return search->function;
}

void *loaded_function(const char *library, const char *name)
{
    Search search = {library, name, NULL};
    loaded_each(search_module, &search);
    return search.function;
}
