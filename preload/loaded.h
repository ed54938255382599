/*
 * The functions that the process's modules export, read from their own symbol tables. dlopen and
 * dlsym would allocate, overwrite dlerror, and wait for any constructor that is running.
 */
#ifndef FITALLOC_LOADED_H
#define FITALLOC_LOADED_H

#include <link.h>
#include <stdbool.h>
#include <stdint.h>

/* The executable or a shared library. */
typedef struct {
    const char *path, *soname; /* either may be empty */
    bool is_fitalloc;          /* it holds this code */
    uintptr_t base;
    const ElfW(Sym) * symbols;
    const char *strings;
    const uint16_t *versions;
    const uint32_t *gnu_hash, *sysv_hash;
} LoadedModule;

/* Visits the modules in the order in which they were loaded, until `visit` returns true. */
void loaded_each(bool (*visit)(const LoadedModule *module, void *context), void *context);
/* NULL unless the module itself defines the function. */
void *loaded_export(const LoadedModule *module, const char *name);
/* The function in the first library whose soname starts with `library`, in any scope; or NULL. */
void *loaded_function(const char *library, const char *name);

#endif
