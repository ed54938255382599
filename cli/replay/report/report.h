/* A replay for the terminal, and as JSON. */
#ifndef FITALLOC_CLI_REPLAY_REPORT_H
#define FITALLOC_CLI_REPLAY_REPORT_H

#include "cli/replay/play/outcome.h"

void replay_write_text(FILE *out, const Replay *replays, size_t count);
void replay_write_json(FILE *out, const Replay *replays, size_t count, uint64_t limit);

#endif
