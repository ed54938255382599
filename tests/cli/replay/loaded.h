/* Reads a trace and spells out its tape, for tests to compare. */
#ifndef FITALLOC_TESTS_CLI_REPLAY_LOADED_H
#define FITALLOC_TESTS_CLI_REPLAY_LOADED_H

#include "cli/replay/read/trace.h"

typedef struct {
    bool ok;
    Trace trace;
    /* The first calls, as in "m0:16 c1:8 a2:64@6 r0:32 f0 - exec": kind, slot, size, alignment. */
    char calls[512];
} Loaded;

/* These abort if the tape breaks a rule that the replay relies on. */
Loaded load_path(const char *path);
Loaded load_bytes(const void *bytes, size_t count);
Loaded load_text(const char *text);

#endif
