#include "preload/foreign.h"

#include "preload/guard/guard.h"
#include "preload/loaded.h"
#include "src/os/message.h"

#include <malloc.h>

static bool glibc_heap_is_used(void)
{
#ifdef __GLIBC__
    static bool used;
    if (!LOAD(used)) {
        struct mallinfo (*info)(void) = loaded_function("libc.so.6", "mallinfo");
        struct mallinfo figures = info ? info() : (struct mallinfo){0};
        if (figures.arena || figures.hblks)
            STORE(used, true);
    }
    return LOAD(used);
#else
    return false;
#endif
}

static void *glibc_function(void **known, const char *name, const void *block)
{
    if (!LOAD(*known) && glibc_heap_is_used())
        STORE(*known, loaded_function("libc.so.6", name));
    if (!LOAD(*known))
        message_abort(FAULT_INVALID_POINTER, block);
    return LOAD(*known);
}

void foreign_free(void *block)
{
    static void *known;
    void (*function)(void *) = glibc_function(&known, "free", block);
    function(block);
}

void *foreign_reallocate(void *block, size_t size)
{
    static void *known;
    void *(*function)(void *, size_t) = glibc_function(&known, "realloc", block);
    return function(block, size);
}

size_t foreign_usable(void *block)
{
    static void *known;
    if (slots_hold(block))
        return guard_usable(block, __builtin_return_address(0));
    size_t (*function)(void *) = glibc_function(&known, "malloc_usable_size", block);
    return function(block);
}
