/* The allocators that a command can be measured under. */
#ifndef FITALLOC_CLI_CONTENDERS_H
#define FITALLOC_CLI_CONTENDERS_H

#include "cli/report/label.h"

typedef enum { CONTENDER_GLIBC, CONTENDER_POLICY, CONTENDER_PEER } ContenderKind;

typedef struct {
    const char *name; /* "glibc", a policy's name, "jemalloc", "mimalloc" or "tcmalloc" */
    ContenderKind kind;
    const char *library; /* the absolute path to preload; NULL for glibc */
} Contender;

enum { CONTENDERS_MAX = 16 };

/* glibc first, then the policies, then the installed peers. Returns how many.
 * `fitalloc_library` usually comes from library_find(); NULL leaves the policies out. */
size_t contenders_find(Contender found[CONTENDERS_MAX], const char *fitalloc_library);

/* Whether contenders_find looks for a peer of this name. */
bool contenders_is_peer(const char *name);

/* The policy that a contender of that kind runs: a second build of pool may be called pool@old. */
Label contender_policy(const Contender *contender);

/* Whether this path or soname is fitalloc's or a peer's. */
bool contenders_include(const char *library);

/* The C library's path. */
const char *contenders_libc(void);

/* The inherited LD_PRELOAD less any contender, which would take glibc's place. Caller frees. */
char *contenders_other_preloads(void);

#endif
