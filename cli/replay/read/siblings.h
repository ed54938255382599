/* The traces that other processes of the same recording left beside one. */
#ifndef FITALLOC_CLI_REPLAY_SIBLINGS_H
#define FITALLOC_CLI_REPLAY_SIBLINGS_H

#include "cli/replay/read/process.h"

typedef struct {
    char *path;
    uint64_t bytes;
    Process process;
} Sibling;

typedef struct {
    Sibling *all; /* the largest first */
    size_t count;
} Siblings;

/* Of the trace that `process` wrote to `path`. Leaves out the `given` paths. */
Siblings siblings_find(const char *path, const Process *process, const char *const *given,
                       size_t given_count);
void siblings_free(Siblings *siblings);

#endif
