/* Finding libfitalloc, and the environment that preloads a library from any path. */
#ifndef FITALLOC_CLI_LIBRARY_H
#define FITALLOC_CLI_LIBRARY_H

#include <stdbool.h>

/* The absolute path of the libfitalloc that belongs to this program: the one installed with it, or
 * for a program in build/cli or build/bench the one built with it. NULL after a message. */
const char *library_find(void);

/* "NAME=value" entries for putenv, which the caller may free. */
typedef struct {
    char *preload;
    char *search_path; /* NULL if LD_LIBRARY_PATH can stay as it is */
} Preload;

/* Puts `library` (NULL for none) before `others`, a list as in LD_PRELOAD (NULL for none). */
Preload library_preload(const char *library, const char *others);

#endif
