/* The allocators that compare was asked for. Each of these ends the program on a mistake. */
#ifndef FITALLOC_CLI_SELECTION_H
#define FITALLOC_CLI_SELECTION_H

#include "cli/measure/launch/contenders.h"

typedef struct {
    char *names; /* with commas between them; NULL for all */
    Contender libraries[CONTENDERS_MAX];
    size_t library_count;
} Selection;

/* The value of --allocators. */
void selection_add_names(Selection *selection, const char *list);
/* The value of --library: FILE or NAME=FILE. */
void selection_add_library(Selection *selection, const char *text);

/* glibc, then those named in their usual order, then the libraries. Returns how many. */
size_t selection_resolve(const Selection *selection, const char *fitalloc_library,
                         Contender chosen[CONTENDERS_MAX]);

#endif
