#include "cli/replay/play/picture.h"

#include "cli/report/errors.h"

#include <stdlib.h>
#include <string.h>

static uint64_t divide_up(uint64_t dividend, uint64_t divisor)
{
    return dividend / divisor + (dividend % divisor != 0);
}

void picture_init(Picture *picture, unsigned width, unsigned height, Timeline timeline,
                  uint64_t extent)
{
    uint64_t granules = extent ? divide_up(extent, BLOCK_ALIGNMENT) : 1;
    uint64_t row_granules = divide_up(granules, height);
    *picture = (Picture){.width = (unsigned)size_min(timeline.end, width),
                         .timeline = timeline,
                         .height = (unsigned)divide_up(granules, row_granules),
                         .row_bytes = row_granules * BLOCK_ALIGNMENT};
    picture->columns = must_calloc(picture->width, sizeof *picture->columns);
    picture->cells = must_calloc(picture->width, picture->height);
    /* These stay so where a fault ends the heap's history. */
    memset(picture->cells, CELL_OUTSIDE_HEAP, (size_t)picture->width * picture->height);
    picture->row_live = must_calloc(picture->height, sizeof *picture->row_live);
}

void picture_free(Picture *picture)
{
    free(picture->columns);
    free(picture->cells);
    free(picture->row_live);
}

void picture_mark(Picture *picture, uint64_t offset, uint64_t bytes, bool live)
{
    uint64_t end = offset + bytes;
    for (uint64_t row = offset / picture->row_bytes; offset < end && row < picture->height; row++) {
        uint64_t row_end = (row + 1) * picture->row_bytes;
        uint64_t share = (end < row_end ? end : row_end) - offset;
        picture->row_live[row] += live ? share : -share;
        offset += share;
    }
}

void picture_unmark_all(Picture *picture)
{
    memset(picture->row_live, 0, picture->height * sizeof *picture->row_live);
}

/* 0 and 100 are kept for rows that are wholly empty and wholly full. */
static uint8_t percentage(uint64_t live, uint64_t bytes)
{
    uint64_t rounded_down = live * 100 / bytes;
    return (uint8_t)(live > 0 && rounded_down == 0 ? 1 : rounded_down);
}

static void column_draw(Picture *picture, uint64_t heap_end)
{
    for (size_t row = 0; row < picture->height; row++) {
        uint64_t live = picture->row_live[row];
        bool outside = live == 0 && row * picture->row_bytes >= heap_end;
        picture->cells[row * picture->width + picture->drawn] =
            outside ? CELL_OUTSIDE_HEAP : percentage(live, picture->row_bytes);
    }
}

/* In two parts, which cannot overflow. */
static uint64_t column_time(const Picture *picture, unsigned column)
{
    uint64_t end = picture->timeline.end, width = picture->width;
    return end / width * (column + 1) + end % width * (column + 1) / width;
}

void picture_advance(Picture *picture, uint64_t now, Column totals)
{
    for (; picture->drawn < picture->width; picture->drawn++) {
        Column *column = &picture->columns[picture->drawn];
        column->live = size_max(column->live, totals.live);
        column->heap = size_max(column->heap, totals.heap);
        if (now < column_time(picture, picture->drawn))
            return;
        column_draw(picture, totals.heap);
    }
}
