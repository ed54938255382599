/* The heap as a grid: each column is a moment of the trace, and each row a range of addresses. */
#ifndef FITALLOC_CLI_REPLAY_PICTURE_H
#define FITALLOC_CLI_REPLAY_PICTURE_H

#include <stdbool.h>
#include <stdint.h>

/* A cell holds the percentage of its bytes that are in live blocks, or this. */
enum { CELL_OUTSIDE_ARENA = 101, CELL_VALUES };

typedef struct {
    uint64_t call;        /* the cells show the heap after this many calls */
    uint64_t live, arena; /* the most of each since the column before */
} Column;

typedef struct {
    unsigned width, height;
    uint64_t row_bytes;
    Column *columns;
    uint8_t *cells; /* row by row, from the lowest address */
    /* While it is drawn: */
    unsigned drawn;
    uint64_t *row_live;
} Picture;

/* Makes room for `calls` calls in `extent` bytes, with at most `width` by `height` cells. */
void picture_init(Picture *picture, unsigned width, unsigned height, uint64_t calls,
                  uint64_t extent);
void picture_free(Picture *picture);

/* A block at this offset in the arena has become live, or has stopped being live. */
void picture_mark(Picture *picture, uint64_t offset, uint64_t bytes, bool live);
void picture_unmark_all(Picture *picture);
/* Notes the totals after `call` calls. Returns whether a column is now due. */
bool picture_note(Picture *picture, uint64_t call, uint64_t live, uint64_t arena);
void picture_draw_column(Picture *picture, uint64_t arena_end);

#endif
