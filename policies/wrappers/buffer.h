/* One block from malloc with a first-fit index over it. */
#ifndef FITALLOC_WRAPPERS_BUFFER_H
#define FITALLOC_WRAPPERS_BUFFER_H

#include "policies/fit.h"

#include <stdlib.h>

/* All zeros is a closed buffer. */
typedef struct {
    char *base;
    Holes holes;
} Buffer;

static inline void buffer_close(Buffer *buffer)
{
    if (!buffer->base)
        return;
    free(buffer->base);
    buffer->base = NULL;
    holes_close(&buffer->holes);
}

/* Its granules start as one hole. It stays closed when memory ends. */
static inline void buffer_open(Buffer *buffer, size_t bytes, Granule granules)
{
    holes_open(&buffer->holes, FIRST_ORDER);
    buffer->base = malloc(bytes);
    if (!buffer->base || !granules)
        return;
    if (holes_reserve(&buffer->holes, granules))
        holes_extend(&buffer->holes, granules);
    else
        buffer_close(buffer);
}

static inline Hole buffer_choose(Buffer *buffer, Granule count)
{
    return count <= buffer->holes.end ? first_choose(&buffer->holes, count) : NO_HOLE;
}

/* The live block that starts at an address, or NO_GRANULE. */
static inline Granule buffer_block_at(const Buffer *buffer, size_t address, size_t granule_bytes)
{
    size_t offset = address - (size_t)buffer->base, start = offset / granule_bytes;
    bool live = offset % granule_bytes == 0 && holes_is_block(&buffer->holes, start);
    return live ? (Granule)start : NO_GRANULE;
}

#endif
