/* A replay as one HTML file that needs no network. */
#ifndef FITALLOC_CLI_REPLAY_PAGE_H
#define FITALLOC_CLI_REPLAY_PAGE_H

#include "cli/replay/play/outcome.h"

/* What keeps a page of this many traces small: the cells of a picture, and the calls to step. */
void replay_picture_size(size_t pictures, unsigned *width, unsigned *height);
unsigned replay_steps_max(size_t traces);

void replay_write_html(FILE *out, const Replay *replays, size_t count);

#endif
