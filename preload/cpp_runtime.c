#include "preload/cpp_runtime.h"

#include "src/os/message.h"

#include <stdlib.h>
#include <string.h>

#define GET_HANDLER "_ZSt15get_new_handlerv"
#define THROW_BAD_ALLOC "_ZSt17__throw_bad_allocv"

/* These are NULL in a C program, which may still load the runtime later, for one library alone. */
extern NewHandler *linked_get_handler(void) __asm__(GET_HANDLER) __attribute__((weak));
extern void linked_throw(void) __asm__(THROW_BAD_ALLOC) __attribute__((weak));

static const char *const soname_starts[] = {"libstdc++", "libc++"};

bool cpp_runtime_is(const LoadedModule *module)
{
    for (size_t i = 0; i < COUNT_OF(soname_starts); i++)
        if (strncmp(module->exports.soname, soname_starts[i], strlen(soname_starts[i])) == 0)
            return true;
    return false;
}

bool cpp_runtime_is_linked(void)
{
    return linked_get_handler != NULL;
}

void *cpp_runtime_function(const char *name)
{
    void *function = NULL;
    for (size_t i = 0; !function && i < COUNT_OF(soname_starts); i++)
        function = loaded_function(soname_starts[i], name);
    return function;
}

NewHandler *cpp_runtime_new_handler(void)
{
    NewHandler *(*get)(void) =
        linked_get_handler ? (void *)linked_get_handler : cpp_runtime_function(GET_HANDLER);
    return get ? get() : NULL;
}

void cpp_runtime_throw_bad_alloc(void)
{
    void (*raise)(void) =
        linked_throw ? (void *)linked_throw : cpp_runtime_function(THROW_BAD_ALLOC);
    if (raise)
        raise();
    message_print("operator new is out of memory, and there is no C++ runtime to throw with", NULL);
    abort();
}
