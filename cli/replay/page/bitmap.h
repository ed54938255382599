/* A picture as an image that a page can hold in itself. */
#ifndef FITALLOC_CLI_REPLAY_BITMAP_H
#define FITALLOC_CLI_REPLAY_BITMAP_H

#include "cli/replay/play/picture.h"

#include <stdio.h>

/* 0xRRGGBB. Fuller is darker, so the scale reads without any sense of colour. */
uint32_t bitmap_colour(unsigned cell);

/* Writes a data: URL. It is a BMP whose pixels are the cells, so that a script can read them. */
void bitmap_write_url(FILE *out, const Picture *picture);

#endif
