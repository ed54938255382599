/*
 * What a program can ask of fitalloc, from C or C++. Any thread may call any of these.
 *
 * Link with `pkg-config --cflags --libs fitalloc`. A program that may or may not run with the
 * library preloaded links nothing, and uses fitalloc_is_active and FITALLOC_LOOKUP.
 */
#ifndef FITALLOC_H
#define FITALLOC_H

#include <dlfcn.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Later releases add fields at the end only. docs/statistics.md explains each. */
struct fitalloc_stats {
    /* 1 under FITALLOC_STATS or FITALLOC_SIGNAL. Otherwise the next six fields are 0. */
    uint64_t counting;
    uint64_t allocations, reallocations, frees, failures;
    uint64_t peak_live_bytes, peak_arena_bytes;

    uint64_t live_bytes;          /* the usable size of the program's blocks */
    uint64_t cached_bytes;        /* free, in threads' caches */
    uint64_t free_resident_bytes; /* free, in no cache, and still in memory */
    uint64_t returned_bytes;      /* free, and given back to the system or never touched */
    uint64_t metadata_bytes;      /* fitalloc's own records */
    uint64_t arena_bytes;         /* the addresses taken for blocks, resident or not */
};

/* The share of one size class. Later releases add fields at the end only. */
struct fitalloc_class_stats {
    uint64_t size;
    uint64_t live_bytes, cached_bytes, free_resident_bytes, returned_bytes, metadata_bytes;
};

/* Such as "0.3.0". */
const char *fitalloc_version(void);
/* The name of the policy in use, such as "pool". */
const char *fitalloc_policy(void);
/* 0 if the library is loaded, but the program's malloc is another's. */
int fitalloc_serves_malloc(void);

/*
 * `size` is sizeof *stats. Returns how many of those bytes this release of the library knows;
 * it sets the rest to zero.
 */
size_t fitalloc_get_stats(struct fitalloc_stats *stats, size_t size);

/*
 * Fills in at most `count` classes, the smallest first. `size` is sizeof *classes. Returns how many
 * classes the policy has, which may be more than `count`, or none.
 */
size_t fitalloc_get_class_stats(struct fitalloc_class_stats *classes, size_t count, size_t size);

/*
 * Writes the profile of the blocks that are live now to `path`, with %p for the process id. With
 * NULL it writes both of the files that FITALLOC_PROFILE names. Returns 0 or an errno value, which
 * is ENOTSUP if the process was started without FITALLOC_PROFILE.
 */
int fitalloc_write_profile(const char *path);

#pragma GCC visibility pop

/* Null, which is RTLD_DEFAULT; <dlfcn.h> may hide that name. */
#define FITALLOC_ANY_LIBRARY ((void *)0)

/* The address of one of the functions above, or NULL if the shared library is not loaded. */
#define FITALLOC_LOOKUP(function)                                                                  \
    (__extension__(__typeof__(&(function))) dlsym(FITALLOC_ANY_LIBRARY, #function))

static int fitalloc_if_linked(void) __attribute__((__weakref__("fitalloc_serves_malloc")));

/* Whether the program's malloc is fitalloc's, be it linked or preloaded. This needs no library. */
static __inline__ int fitalloc_is_active(void)
{
    int (*ask)(void) = fitalloc_if_linked;
    if (!ask)
        ask = FITALLOC_LOOKUP(fitalloc_serves_malloc);
    if (!ask)
        (void)dlerror();
    return ask && ask();
}

#ifdef __cplusplus
}
#endif

#endif
