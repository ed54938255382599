/* The allocators of one benchmark, and how each is set up under a setting of huge pages. */
#ifndef FITALLOC_BENCH_ALLOCATOR_H
#define FITALLOC_BENCH_ALLOCATOR_H

#include "cli/measure/launch/contenders.h"

enum { ALLOCATORS_MAX = 32, VARIABLES_MAX = 8 };

#define CONTROL_NAME "pool@control"

typedef enum {
    HUGE_PAGES_DEFAULT, /* whatever each allocator does by itself */
    HUGE_PAGES_OFF,     /* refused by the kernel, for all */
    HUGE_PAGES_ON,      /* each allocator's own switch */
    HUGE_PAGES_SETTINGS
} HugePages;

/* "default", "off" or "on". */
const char *huge_pages_name(HugePages setting);

typedef struct {
    const char *entries[VARIABLES_MAX + 1]; /* "NAME=value"; ends in NULL */
} Variables;

/* False if there is no room. */
bool variables_add(Variables *variables, const char *entry);

typedef enum {
    ROLE_RIVAL,
    ROLE_CONTROL,    /* pool once more: its ratio to pool is noise */
    ROLE_OBSERVED,   /* pool with statistics or profiling on */
    ROLE_BACKGROUND, /* with its background thread on, as a service would run it */
} Role;

typedef struct {
    Contender contender;
    Role role;
    const char *report_variable; /* for ROLE_OBSERVED: the variable that names its report */
    Variables variables;
    Variables huge_variables; /* added under HUGE_PAGES_ON */
    const char *huge_library; /* optional: takes the library's place under HUGE_PAGES_ON */
    bool runs_once;
    bool is_named; /* by --allocators or --add */
} Allocator;

/* glibc first, then the policies and the installed peers, each followed by its variants. */
size_t allocators_find(Allocator found[ALLOCATORS_MAX]);

/* A policy without thread caches, all of whose calls take one lock. */
bool allocator_is_exact(const Allocator *allocator);
/* pool, another build of it, or one of its variants. */
bool allocator_is_pool(const Allocator *allocator);

/* Everything that decides how one run is started. */
typedef struct {
    Contender contender;
    const Allocator *allocator;
    bool is_switched_on, is_refused; /* of huge pages; both are false for the default */
} Setup;

/* An allocator that has no switch is set up alike for HUGE_PAGES_ON and HUGE_PAGES_DEFAULT. */
Setup setup_of(const Allocator *allocator, HugePages setting);
bool setup_equals(const Setup *one, const Setup *other);

#endif
