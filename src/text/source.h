/* The bytes of a file, read once from start to end, so that a pipe serves as well as a file. */
#ifndef FITALLOC_TEXT_SOURCE_H
#define FITALLOC_TEXT_SOURCE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    const uint8_t *next, *end; /* the unread part of `buffer` */
    uint64_t fetched;          /* bytes taken from `file` */
    int error;                 /* errno of a failed read, which otherwise looks like the end */
    uint8_t buffer[64 * 1024];
} Source;

void source_init(Source *source, FILE *file);
/* Moves the unread bytes to the front of the buffer, and reads more after them. */
void source_fill(Source *source);

/* Returns how many bytes can be read at `next`: `wanted` or more, unless the input ends sooner. */
static inline size_t source_peek(Source *source, size_t wanted)
{
    if ((size_t)(source->end - source->next) < wanted)
        source_fill(source);
    return (size_t)(source->end - source->next);
}

static inline uint64_t source_offset(const Source *source)
{
    return source->fetched - (uint64_t)(source->end - source->next);
}

bool source_starts_with(Source *source, const char *bytes, size_t count);

#endif
