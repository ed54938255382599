/* The page's four figures, each with its key. The trace must have calls, and pictures. */
#ifndef FITALLOC_CLI_REPLAY_FIGURES_H
#define FITALLOC_CLI_REPLAY_FIGURES_H

#include "cli/replay/outcome.h"

void figure_heaps(FILE *out, const Replay *replay);
void figure_growth(FILE *out, const Replay *replay);
void figure_waste(FILE *out, const Replay *replay);
void figure_requests(FILE *out, const Replay *replay);

#endif
