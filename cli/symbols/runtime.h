/* Tells the code of the allocator and of the C, C++ and Rust standard libraries from a program's.
 */
#ifndef FITALLOC_CLI_RUNTIME_H
#define FITALLOC_CLI_RUNTIME_H

#include "cli/symbols/symbols.h"

/* `function` is the position's symbol, demangled. It and `module` may be NULL. */
bool runtime_holds(const char *module, const SourcePosition *position, const char *function);

#endif
