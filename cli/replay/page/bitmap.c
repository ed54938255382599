#include "cli/replay/page/bitmap.h"

#include "cli/report/errors.h"

#include <stdlib.h>
#include <string.h>

uint32_t bitmap_colour(unsigned cell)
{
    static const uint32_t stops[] = {0xfbe3a8, 0xe9b949, 0x8fa3a6, 0x2f7cb0, 0x0b2f5b};
    const unsigned span = 100 / (COUNT_OF(stops) - 1);
    if (cell == CELL_OUTSIDE_HEAP)
        return 0xffffff;
    unsigned stop = cell / span, along = cell % span;
    uint32_t from = stops[stop], to = stops[stop + (along > 0)], colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8)
        colour |= ((from >> shift & 0xff) * (span - along) + (to >> shift & 0xff) * along) / span
                  << shift;
    return colour;
}

static void base64_write(FILE *out, const uint8_t *bytes, size_t count)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < count; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < count ? bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            fputc(at + i <= count ? digits[group >> (18 - 6 * i) & 63] : '=', out);
    }
}

/* Little-endian, like the trace format. */
typedef struct __attribute__((packed)) {
    char magic[2];
    uint32_t file_bytes, reserved, pixels_offset;
    uint32_t info_bytes, width, height;
    uint16_t planes, bits_per_pixel;
    uint32_t compression, pixels_bytes, x_resolution, y_resolution, colours, important_colours;
    uint32_t palette[CELL_VALUES];
} BmpHeader;

void bitmap_write_url(FILE *out, const Picture *picture)
{
    size_t stride = (picture->width + 3) & ~3U; /* rows are padded, and go from the bottom up */
    size_t bytes = sizeof(BmpHeader) + stride * picture->height;
    BmpHeader header = {
        .magic = {'B', 'M'},
        .file_bytes = (uint32_t)bytes,
        .pixels_offset = sizeof header,
        .info_bytes = offsetof(BmpHeader, palette) - offsetof(BmpHeader, info_bytes),
        .width = picture->width,
        .height = picture->height,
        .planes = 1,
        .bits_per_pixel = 8,
        .colours = CELL_VALUES,
    };
    for (unsigned cell = 0; cell < CELL_VALUES; cell++)
        header.palette[cell] = bitmap_colour(cell);

    uint8_t *file = must_calloc(bytes, 1);
    memcpy(file, &header, sizeof header);
    for (size_t row = 0; row < picture->height; row++)
        memcpy(file + sizeof header + row * stride, picture->cells + row * picture->width,
               picture->width);
    fputs("data:image/bmp;base64,", out);
    base64_write(out, file, bytes);
    free(file);
}
