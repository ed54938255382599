/* What a program or library says about a place in its code. symbols_libdw.c reads that, and
 * symbols_absent.c serves a build without libdw. */
#ifndef FITALLOC_CLI_SYMBOLS_H
#define FITALLOC_CLI_SYMBOLS_H

#include "src/base.h"

typedef struct Symbols Symbols;

/* Valid during the call that it is passed to. */
typedef struct {
    const char *symbol; /* still mangled; or NULL */
    const char *file;   /* or NULL */
    unsigned line;
    bool is_inlined; /* into the function of the next position */
} SourcePosition;

typedef void PositionVisitor(void *context, const SourcePosition *position);

extern const bool symbols_are_supported;

/* Takes over `fd`. NULL if the file is not ELF. Debug files are sought under `sysroot` first. */
Symbols *symbols_open(const char *path, int fd, const char *sysroot);
/* In hexadecimal; empty if it has none. */
const char *symbols_build_id(const Symbols *symbols);
void symbols_close(Symbols *symbols);

/* Visits the functions at this offset in the file, from the innermost inlined one outward.
 * Visits none if nothing is known. */
void symbols_find(Symbols *symbols, uint64_t offset, PositionVisitor *visit, void *context);

#endif
