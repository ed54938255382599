/* What the start of a fitalloc trace says about the process that wrote it. */
#ifndef FITALLOC_CLI_REPLAY_PROCESS_H
#define FITALLOC_CLI_REPLAY_PROCESS_H

#include "preload/observe/trace/trace_format.h"

enum { PROCESS_WORDS_MAX = sizeof((TraceOrigin *)0)->command + 1 };

typedef struct {
    uint32_t pid;
    TraceOrigin origin; /* all zeros in version 1; the command ends in a NUL */
    bool command_is_cut;
} Process;

/* Where the records start, or 0 for an unknown version. */
size_t process_preamble_bytes(const TraceHeader *header);
/* False unless the `count` bytes hold the whole preamble of a known version. */
bool process_parse(Process *process, const void *bytes, size_t count);

/* The command's words, which point into `process`, and then NULL. */
void process_words(const Process *process, const char *words[PROCESS_WORDS_MAX]);
/* Whether it is one of the shells that end by _exit. */
bool process_is_shell(const Process *process);

#endif
