/* Which policy did best, by the high-water mark. A policy is its place in `outcomes`. */
#ifndef FITALLOC_CLI_REPLAY_RANKING_H
#define FITALLOC_CLI_REPLAY_RANKING_H

#include "cli/replay/play/outcome.h"

/* Of the policies that failed the fewest requests, none has a lower mark. Several may win. */
bool ranking_wins(const Replay *replay, size_t policy);
/* It quotes nothing from the trace, but does name students' files. The caller frees it. */
char *ranking_verdict(const Replay *replay);

/* Over several traces. The mean leaves out those that need no heap; after a fault it is NaN. */
double ranking_mean(const Replay *replays, size_t count, size_t policy);
size_t ranking_win_count(const Replay *replays, size_t count, size_t policy);

#endif
