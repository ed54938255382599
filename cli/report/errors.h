/* How the command and the benchmark report a failure. */
#ifndef FITALLOC_CLI_ERRORS_H
#define FITALLOC_CLI_ERRORS_H

#include "src/base.h"

#include <stdio.h>

enum { EXIT_USAGE = 2 };

/* One line on stderr, after "fitalloc: ". */
PRINTF_LIKE(1) void complain(const char *format, ...);
/* The same, then exit with EXIT_FAILURE. */
PRINTF_LIKE(1) _Noreturn void die(const char *format, ...);
/* The same, then a pointer to the help of `command` (may be NULL), and exit with EXIT_USAGE. */
PRINTF_LIKE(2) _Noreturn void die_usage(const char *command, const char *format, ...);

/* These die when memory ends. The caller frees the result. */
__attribute__((returns_nonnull)) void *must_calloc(size_t count, size_t size);
/* Makes room for one more item in an array of `count` that has only ever grown this way. */
__attribute__((returns_nonnull)) void *must_grow(void *array, size_t count, size_t size);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *must_format(const char *format, ...);

#endif
