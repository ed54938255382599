/* Without libdw, a frame is known by its module and offset alone. */
#include "cli/symbols/symbols.h"

#include <unistd.h>

const bool symbols_are_supported = false;

Symbols *symbols_open(const char *path, int fd, const char *sysroot)
{
    (void)path, (void)sysroot;
    close(fd);
    return NULL;
}

const char *symbols_build_id(const Symbols *symbols)
{
    (void)symbols;
    return "";
}

void symbols_close(Symbols *symbols)
{
    (void)symbols;
}

void symbols_find(Symbols *symbols, uint64_t offset, PositionVisitor *visit, void *context)
{
    (void)symbols, (void)offset, (void)visit, (void)context;
}
