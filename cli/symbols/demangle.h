/* The names of functions as their authors wrote them. The caller frees each result. */
#ifndef FITALLOC_CLI_DEMANGLE_H
#define FITALLOC_CLI_DEMANGLE_H

#include <stdbool.h>

bool demangle_is_rust(const char *symbol);

/* A copy of the symbol if it is not mangled, or no C++ library is installed. */
char *demangle(const char *symbol);

/* A long name with "..." for its template arguments and parameters. */
char *demangle_shorten(const char *name);

#endif
