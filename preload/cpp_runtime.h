/* What the operators need of the C++ runtime, which the library does not link. */
#ifndef FITALLOC_CPP_RUNTIME_H
#define FITALLOC_CPP_RUNTIME_H

#include "preload/loaded.h"

typedef void NewHandler(void);

/* Whether the module is libstdc++, libc++ or libc++abi. */
bool cpp_runtime_is(const LoadedModule *module);
/* Whether the program started with a runtime. */
bool cpp_runtime_is_linked(void);
/* The runtime's own definition, or NULL. */
void *cpp_runtime_function(const char *name);
/* What std::get_new_handler returns. */
NewHandler *cpp_runtime_new_handler(void);
__attribute__((noreturn)) void cpp_runtime_throw_bad_alloc(void);

#endif
