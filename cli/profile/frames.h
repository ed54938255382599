/* Turns the addresses in profiles into frames. A place in the source is one Frame, whichever
 * profile it came from and wherever its module was loaded. */
#ifndef FITALLOC_CLI_FRAMES_H
#define FITALLOC_CLI_FRAMES_H

#include "cli/profile/heap_profile.h"

typedef struct {
    char *function, *file; /* each NULL if unknown */
    unsigned line;
    const char *module; /* the path of the program or library; NULL if none was mapped there */
    uint64_t offset;    /* of the call in the module's file, or its address if there is no module */
    bool is_inlined;    /* into the next frame outward */
    bool is_runtime;    /* part of the allocator, or of a language's standard library */
    char *name, *place; /* for people: a short function name or "?"; FILE:LINE or MODULE+OFFSET */
    size_t index;       /* in FrameTable.frames */
} Frame;

typedef struct {
    const Frame **frames; /* innermost first */
    size_t depth;
} FrameList;

typedef struct Module Module;

/* Starts all zero. */
typedef struct {
    Frame **frames;
    size_t frame_count;
    Module **modules;
    size_t module_count;
    void *by_source, *by_offset; /* trees for tsearch */
    bool has_met_unmapped;
} FrameTable;

/* The caller frees `frames`. Warns, once each, of modules that cannot be read or have changed. */
FrameList frames_of(FrameTable *table, const HeapProfile *profile, const ProfileRecord *record);
void frames_free(FrameTable *table);

#endif
