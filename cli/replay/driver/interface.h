/* A student's functions, under either course's names. This runs their code: it is for the child. */
#ifndef FITALLOC_CLI_REPLAY_INTERFACE_H
#define FITALLOC_CLI_REPLAY_INTERFACE_H

#include "src/base.h"

typedef enum { ENTRY_INIT, ENTRY_MALLOC, ENTRY_FREE, ENTRY_REALLOC, ENTRIES } Entry;

typedef struct {
    const char *const *names; /* by Entry */
    bool has_whole_segment;   /* as in CS107; a malloc lab's allocator grows its heap */
    void *init;
    void *(*allocate)(size_t size);
    void (*release)(void *block);
    void *(*reallocate)(void *block, size_t size);
} Interface;

/* NULL, or what is wrong with the library. */
const char *interface_load(Interface *interface, const char *library);
/* Starts the allocator on an empty heap. False if it refuses. */
bool interface_start(const Interface *interface);

#endif
