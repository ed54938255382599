/* The page's figures of the exact heap, each with its key. The trace must have pictures. */
#ifndef FITALLOC_CLI_REPLAY_FIGURES_H
#define FITALLOC_CLI_REPLAY_FIGURES_H

#include "cli/replay/play/outcome.h"

/* Only for a short trace. It is an empty frame, which steps.js fills. */
void figure_steps(FILE *out, const Replay *replay);
void figure_heaps(FILE *out, const Replay *replay);
void figure_growth(FILE *out, const Replay *replay);
void figure_waste(FILE *out, const Replay *replay);
void figure_requests(FILE *out, const Replay *replay);

#endif
