/* The memory of a student's heap, in the child. A malloc lab's file reaches it through memlib.h. */
#ifndef FITALLOC_CLI_REPLAY_SEGMENT_H
#define FITALLOC_CLI_REPLAY_SEGMENT_H

#include "src/base.h"

/* From its usual place this ends at 2 GiB, so even an int holds every address and size. */
#define SEGMENT_MAX (1792 * MIB)

typedef struct {
    char *start;
    size_t capacity;
    size_t used; /* the size of the heap */
} Segment;

extern Segment segment;

/* Maps up to `limit` bytes, or fewer if the system refuses. False if it gives nothing. */
bool segment_open(size_t limit);

#endif
