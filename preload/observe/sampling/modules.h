/*
 * The programs and libraries that stacks have passed through. A record outlives dlclose, and
 * nothing here takes a lock or calls malloc.
 *
 * A plugin may be loaded where a closed one was. Its code is then shown at addresses of its own,
 * beyond the real ones, so that an address in a stack stands for one module for ever.
 */
#ifndef FITALLOC_MODULES_H
#define FITALLOC_MODULES_H

#include "src/base.h"

enum { BUILD_ID_BYTES_MAX = 32 };

/* A module with several segments of code has a record for each. */
typedef struct Module {
    struct Module *newer;
    Range code;      /* whole pages, where they were loaded */
    uintptr_t shift; /* what a stack adds to those addresses */
    uint64_t offset; /* of the first page in the file */
    const char *path;
    size_t build_id_bytes; /* 0 if it has none */
    uint8_t build_id[BUILD_ID_BYTES_MAX];

    /* What the loader said. The first two may be read only while the module is loaded. */
    const uint8_t *unwind_table; /* .eh_frame_hdr, or NULL */
    const uint8_t *loaded_build_id;
    uintptr_t bias;
    const char *name;
} Module;

/* Records the modules that the process starts with. Not from inside malloc. */
void modules_open(void);
/* The module whose code is at this address now. NULL if there is none, or memory ends. */
const Module *modules_find(uintptr_t address);
/* The module of an address in a stack, or NULL. */
const Module *modules_find_shown(uintptr_t address);

/* The program is the oldest. */
const Module *modules_oldest(void);
const Module *module_next(const Module *module);

INLINE bool module_holds(const Module *module, uintptr_t address)
{
    return address >= module->code.start && address < module->code.end;
}

/* For an address in a stack. */
INLINE uint64_t module_file_offset(const Module *module, uintptr_t address)
{
    return address - module->shift - module->code.start + module->offset;
}

#endif
