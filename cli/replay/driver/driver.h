/*
 * Runs a student's allocator on a trace, as a course's driver does. Its code runs only in child
 * processes. They record where it put each block, and the figures and pictures are made from that.
 */
#ifndef FITALLOC_CLI_REPLAY_DRIVER_H
#define FITALLOC_CLI_REPLAY_DRIVER_H

#include "cli/replay/driver/student.h"
#include "cli/replay/play/play.h"

typedef struct {
    size_t alignment; /* that each block must have */
    unsigned timeout; /* the seconds that one call may take */
} Demands;

/* Whether the library loads, and has either course's functions. False after a message. */
bool driver_accepts(const Student *student, Demands demands);
/* Fills in the outcome's placements, fault and time. */
void driver_run(const Student *student, Demands demands, Player *player, Outcome *outcome);
/* Frees the placements, if there are any. */
void driver_forget(const Player *player, Outcome *outcome);

#endif
