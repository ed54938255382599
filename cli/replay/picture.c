#include "cli/replay/picture.h"

#include "cli/report/errors.h"

#include <stdlib.h>
#include <string.h>

static uint64_t divide_up(uint64_t dividend, uint64_t divisor)
{
    return dividend / divisor + (dividend % divisor != 0);
}

void picture_init(Picture *picture, unsigned width, unsigned height, uint64_t calls,
                  uint64_t extent)
{
    uint64_t granules = extent ? divide_up(extent, BLOCK_ALIGNMENT) : 1;
    uint64_t row_granules = divide_up(granules, height);
    *picture = (Picture){.width = calls < width ? (unsigned)calls : width,
                         .height = (unsigned)divide_up(granules, row_granules),
                         .row_bytes = row_granules * BLOCK_ALIGNMENT};
    picture->columns = must_calloc(picture->width, sizeof *picture->columns);
    picture->cells = must_calloc(picture->width, picture->height);
    picture->row_live = must_calloc(picture->height, sizeof *picture->row_live);
    for (unsigned i = 0; i < picture->width; i++)
        picture->columns[i].call = calls * (i + 1) / picture->width;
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

bool picture_note(Picture *picture, uint64_t call, uint64_t live, uint64_t arena)
{
    Column *column = &picture->columns[picture->drawn];
    if (live > column->live)
        column->live = live;
    if (arena > column->arena)
        column->arena = arena;
    return call == column->call;
}

/* 0 and 100 are kept for rows that are wholly empty and wholly full. */
static uint8_t percentage(uint64_t live, uint64_t bytes)
{
    uint64_t rounded_down = live * 100 / bytes;
    return (uint8_t)(live > 0 && rounded_down == 0 ? 1 : rounded_down);
}

void picture_draw_column(Picture *picture, uint64_t arena_end)
{
    for (size_t row = 0; row < picture->height; row++) {
        uint64_t live = picture->row_live[row];
        bool outside = live == 0 && row * picture->row_bytes >= arena_end;
        picture->cells[row * picture->width + picture->drawn] =
            outside ? CELL_OUTSIDE_ARENA : percentage(live, picture->row_bytes);
    }
    picture->drawn++;
}
