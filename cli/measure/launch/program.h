/* Whether a preloaded malloc can reach the executable behind a command. */
#ifndef FITALLOC_CLI_PROGRAM_H
#define FITALLOC_CLI_PROGRAM_H

#include "cli/measure/launch/elf_file.h"

#include <limits.h>

typedef struct {
    char path[PATH_MAX];  /* after PATH, #! lines and env; empty if there is no such file */
    const char *obstacle; /* follows the path in a sentence: "is statically linked"; or NULL */
    bool has_idle_set_id; /* set-uid or set-gid, but to no effect for this user */
    bool links_contender, links_jemalloc;
} Program;

Program program_examine(const char *const *argv);

/* As in Program, or NULL. */
const char *program_obstacle(ElfFacts facts);

#endif
