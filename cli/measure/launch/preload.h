/* The environment that preloads a library from any path. */
#ifndef FITALLOC_CLI_PRELOAD_H
#define FITALLOC_CLI_PRELOAD_H

/* "NAME=value" entries for putenv, which the caller may free. */
typedef struct {
    char *preload;
    char *search_path; /* NULL if LD_LIBRARY_PATH can stay as it is */
} Preload;

/* Puts `library` (NULL for none) before `others`, a list as in LD_PRELOAD (NULL for none). */
Preload preload_of(const char *library, const char *others);

#endif
