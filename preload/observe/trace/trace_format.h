/* The trace format, shared by the writer and the reader. See docs/traces.md. */
#ifndef FITALLOC_TRACE_FORMAT_H
#define FITALLOC_TRACE_FORMAT_H

#include "src/base.h"

#include <string.h>

#define TRACE_MAGIC "\211FITALLOC\r\n\032"

enum { TRACE_VERSION = 2, TRACE_MAGIC_BYTES = sizeof TRACE_MAGIC - 1 };

enum {
    TRACE_RUNNING,  /* the process has not reached exit() */
    TRACE_FINISHED, /* it has */
    TRACE_STOPPED,  /* the file could not grow */
};

typedef struct {
    char magic[TRACE_MAGIC_BYTES];
    uint32_t version;
    uint64_t length; /* up to the end of the last whole record; what follows is padding */
    uint32_t state;
    uint32_t pid;
    uint64_t start_time; /* with `pid`, lets a process know its own file after exec */
} TraceHeader;

/* Follows the header, from version 2 on. */
typedef struct {
    uint64_t created;       /* in nanoseconds since 1970 */
    uint64_t command_bytes; /* a command that fills its field may have been cut */
    char command[968];      /* of the last program to run here, each word ending in a NUL */
} TraceOrigin;

/* All that comes before the records. */
typedef struct {
    TraceHeader header;
    TraceOrigin origin;
} TracePreamble;

_Static_assert(sizeof(TraceHeader) == 40 && sizeof(TracePreamble) == 1024, "there is no padding");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the header is little-endian");

/* A record is one tag byte, then the LEB128 numbers named here. */
enum {
    TRACE_MALLOC = 1,  /* size, block */
    TRACE_CALLOC = 2,  /* size, block */
    TRACE_ALIGNED = 3, /* alignment, size, block */
    TRACE_REALLOC = 4, /* old block, size, block */
    TRACE_FREE = 5,    /* block */
    TRACE_THREAD = 6,  /* number of the thread that makes the calls that follow */
    TRACE_EXEC = 7,    /* a new program starts: all blocks are gone */
    TRACE_FAILED = 8,  /* added to the first four: the call failed, and `block` is left out */
};

enum {
    TRACE_ADDRESS_SHIFT = 4, /* blocks are 16-byte aligned */
    TRACE_NUMBER_MAX_BYTES = 10,
    TRACE_RECORD_MAX_BYTES = 1 + 3 * TRACE_NUMBER_MAX_BYTES,
};

/* Needs room for four bytes at least, and leaves zeros in those that it does not use. */
static inline uint8_t *trace_number_put(uint8_t *out, uint64_t number)
{
    /* Lengths follow no pattern, so a branch for each byte would often be mispredicted. */
    if (LIKELY(number < 1 << 28)) {
        uint32_t low = (uint32_t)number;
        unsigned extra_bytes = bit_highest(low | 1) / 7;
        uint32_t bytes = (low & 0x7f) | (low << 1 & 0x7f00) | (low << 2 & 0x7f0000) |
                         (low << 3 & 0x7f000000) | 0x808080 >> 8 * (3 - extra_bytes);
        memcpy(out, &bytes, sizeof bytes);
        return out + 1 + extra_bytes;
    }
    for (; number >= 0x80; number >>= 7)
        *out++ = (uint8_t)(number | 0x80);
    *out++ = (uint8_t)number;
    return out;
}

/* Advances `*in`. Returns false if the number runs past `end` or is too long. */
static inline bool trace_number_take(const uint8_t **in, const uint8_t *end, uint64_t *number)
{
    *number = 0;
    for (unsigned shift = 0; shift < 64 && *in < end; shift += 7) {
        uint8_t byte = *(*in)++;
        *number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

/* A block is stored as its distance from the block before it, with the sign in the lowest bit. */
static inline uint64_t trace_distance_encode(uint64_t from, uint64_t to)
{
    uint64_t distance = to - from;
    return (distance << 1) ^ -(distance >> 63);
}

static inline uint64_t trace_distance_apply(uint64_t from, uint64_t encoded)
{
    return from + ((encoded >> 1) ^ -(encoded & 1));
}

#endif
