/* What an executable's ELF headers say about preloading. */
#ifndef FITALLOC_CLI_ELF_FILE_H
#define FITALLOC_CLI_ELF_FILE_H

#include <stdbool.h>

/* All false for a file that is not ELF or cannot be read. */
typedef struct {
    bool is_foreign; /* for another processor or word size; nothing else is then known */
    bool is_static;
    bool has_other_libc;
    bool has_own_malloc;  /* defined in the file, or by a sanitizer's runtime */
    bool links_contender; /* libjemalloc, say, which a preloaded library overrides */
    bool links_jemalloc;
} ElfFacts;

ElfFacts elf_examine(int fd);

#endif
