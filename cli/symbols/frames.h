/* Turns offsets in modules into frames. A place in the source is one Frame, whichever
 * process it came from and wherever its module was loaded. */
#ifndef FITALLOC_CLI_FRAMES_H
#define FITALLOC_CLI_FRAMES_H

#include "src/base.h"

#include <time.h>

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
    const char *sysroot; /* the directory that modules' paths start from; or NULL */
    Frame **frames;
    size_t frame_count;
    Module **modules;
    size_t module_count;
    void *by_source, *by_offset; /* trees for tsearch */
    bool has_met_unmapped;
} FrameTable;

/*
 * Appends the frames of the instruction that covers `offset` in the file `module`: several where
 * code was inlined. With no module, `offset` is an address. Warns once of a module that cannot be
 * read. `stack` starts all zero, and the caller frees its `frames`.
 */
void frames_append(FrameTable *table, FrameList *stack, const char *module, uint64_t offset);
/* Appends a frame that stands for no code, such as "(no stack)". */
void frames_append_label(FrameTable *table, FrameList *stack, const char *label);
/* Warns, once, if the module is newer than the file `source` that has offsets in it. */
void frames_warn_if_changed(FrameTable *table, const char *module, const char *source,
                            time_t written);
/* The name to give frames_append for one build of a module. If the file is another build, that is
 * after a warning, and the frames will have only offsets. The id may be the start of a longer one.
 */
const char *frames_module_of_build(FrameTable *table, const char *module, const char *build_id);
/* Replaces control characters, so that the text is safe for a terminal. */
char *frames_printable(char *text);
void frames_free(FrameTable *table);

#endif
