/* The file names in the variables. Those that make one are false if the result is too long. */
#ifndef FITALLOC_PATH_H
#define FITALLOC_PATH_H

#include <limits.h>
#include <stdbool.h>

/* At start-up only. Puts the working directory before a relative pattern, ahead of any chdir. */
bool path_absolute(char out[PATH_MAX], const char *pattern);

/* Replaces %p with the process id and %% with %. */
bool path_expand(char out[PATH_MAX], const char *pattern);
/* The same, after what `out` already holds. */
bool path_append(char out[PATH_MAX], const char *pattern);

/* Whether it has a %p. */
bool path_names_process(const char *pattern);

#endif
