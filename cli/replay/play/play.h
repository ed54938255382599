/* Plays a tape on a private heap, through the same code that serves malloc. */
#ifndef FITALLOC_CLI_REPLAY_PLAY_H
#define FITALLOC_CLI_REPLAY_PLAY_H

#include "cli/replay/play/outcome.h"

typedef struct {
    Tape *tape;
    const Trace *trace;
    size_t limit;
    /* For the progress bar. */
    uint64_t calls_played, calls_to_play;
} Player;

/* How often the tape is played for each. For a student's, two of the passes are the driver's. */
enum { PASSES_TO_MEASURE = 3, PASSES_TO_DRAW = 1 };

/* With this many calls played in the current pass. */
void play_show_progress(const Player *player, const Outcome *outcome, uint64_t calls);

/* Fills in `outcome`, given its policy and shape, or what a student's allocator did. */
void play_measure(Player *player, Outcome *outcome);
/* Draws `outcome->picture`, given its size, and fills in the rest that is only for HTML. */
void play_draw(Player *player, Outcome *outcome, bool with_steps);

#endif
