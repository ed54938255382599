/*
 * The functions that the process's modules export, read from their own symbol tables. dlopen and
 * dlsym would allocate, overwrite dlerror, and wait for any constructor that is running.
 */
#ifndef FITALLOC_LOADED_H
#define FITALLOC_LOADED_H

#include "src/os/exports.h"

#include <stdbool.h>

/* The executable or a shared library. */
typedef struct {
    const char *path; /* may be empty */
    bool is_fitalloc; /* it holds this code */
    Exports exports;
} LoadedModule;

/* Visits the modules in the order in which they were loaded, until `visit` returns true. */
void loaded_each(bool (*visit)(const LoadedModule *module, void *context), void *context);
/* The function in the first library whose soname starts with `library`, in any scope; or NULL. */
void *loaded_function(const char *library, const char *name);

#endif
