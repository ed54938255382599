/* The parts of heap352's test engine, which fitalloc-heap352-bench also calls. */
#ifndef FITALLOC_WRAPPERS_HEAP352_ENGINE_H
#define FITALLOC_WRAPPERS_HEAP352_ENGINE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    int regular_min, regular_max, irregular_max; /* bytes */
    int regular_percent;
    int calls;
} EngineConfig;

/* A NULL path means config.txt or Config.txt. False after a message on stderr. */
bool fitalloc_heap352_read_config(const char *path, EngineConfig *config);

/*
 * Makes the calls, the same ones in every run, and stores the most requested bytes that were
 * live at once. Blocks that are live at the end stay so. False after a message on stderr.
 */
bool fitalloc_heap352_run(const EngineConfig *config, size_t *peak_live_bytes);

#endif
