/* The functions that an ELF module in memory exports, read from its own symbol table. */
#ifndef FITALLOC_OS_EXPORTS_H
#define FITALLOC_OS_EXPORTS_H

#include <link.h>
#include <stdint.h>

typedef struct {
    uintptr_t base;
    const char *soname; /* may be empty */
    const ElfW(Sym) * symbols;
    const char *strings;
    const uint16_t *versions;
    const uint32_t *gnu_hash, *sysv_hash;
} Exports;

/* For the module that is loaded at `base`, and has these program headers. */
Exports exports_read(uintptr_t base, const ElfW(Phdr) * segments, size_t count);
/* NULL unless the module itself defines the function. */
void *exports_find(const Exports *module, const char *name);

#endif
