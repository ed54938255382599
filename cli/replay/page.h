/* The page that --html writes. */
#ifndef FITALLOC_CLI_REPLAY_PAGE_H
#define FITALLOC_CLI_REPLAY_PAGE_H

#include "cli/replay/outcome.h"

/* The most cells that each picture may have, for a page with this many to stay small. */
void page_picture_size(size_t pictures, unsigned *width, unsigned *height);

void page_write(FILE *out, const Replay *replays, size_t count);

#endif
