/* The heap as a grid: each column is a moment of the trace, and each row a range of addresses. */
#ifndef FITALLOC_CLI_REPLAY_PICTURE_H
#define FITALLOC_CLI_REPLAY_PICTURE_H

#include <stdbool.h>
#include <stdint.h>

/* A cell holds the percentage of its bytes that are in live blocks, or this. */
enum { CELL_OUTSIDE_HEAP = 101, CELL_VALUES };

typedef struct {
    uint64_t live, heap; /* the most of each since the column before */
} Column;

/* Time is counted in calls, or in the bytes that have been allocated so far. */
typedef struct {
    uint64_t end;
    bool in_bytes;
} Timeline;

typedef struct {
    unsigned width, height;
    uint64_t row_bytes;
    Timeline timeline;
    Column *columns;
    uint8_t *cells; /* row by row, from the lowest address */
    /* While it is drawn: */
    unsigned drawn;
    uint64_t *row_live;
} Picture;

/* Makes room for a heap of `extent` bytes, with at most `width` by `height` cells. */
void picture_init(Picture *picture, unsigned width, unsigned height, Timeline timeline,
                  uint64_t extent);
void picture_free(Picture *picture);

/* A block at this offset in the heap has become live, or has stopped being live. */
void picture_mark(Picture *picture, uint64_t offset, uint64_t bytes, bool live);
void picture_unmark_all(Picture *picture);
/* After each call: notes the totals, and draws the columns that are due at time `now`. */
void picture_advance(Picture *picture, uint64_t now, Column totals);

#endif
