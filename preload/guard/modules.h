/*
 * Finds the files that addresses of code lie in. It reads /proc, as the loader's own list has a
 * lock, which the crash may have left taken. One thread at a time may use it.
 */
#ifndef FITALLOC_GUARD_MODULES_H
#define FITALLOC_GUARD_MODULES_H

#include "src/base.h"

typedef struct {
    uintptr_t offset;   /* in the module's file; the address while there is no module */
    const char *module; /* valid until the next call */
} CodePlace;

/* Each place comes with an address and no module, and stays so if no file is mapped there. */
void modules_locate(CodePlace *places, size_t count);

#endif
