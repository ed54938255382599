/* One run of a student's allocator: what the child is to do, and what it tells its parent. */
#ifndef FITALLOC_CLI_REPLAY_RUN_H
#define FITALLOC_CLI_REPLAY_RUN_H

#include "cli/replay/driver/interface.h"
#include "cli/replay/play/play.h"

/* In memory that the two share, so that it outlives a crash. */
typedef struct {
    StudentFault fault; /* always describes the call in hand, in case that never returns */
    uint64_t beats;     /* goes up on each entry to the student's code, and each return */
    bool has_finished;
    double seconds;
    char complaint[256]; /* why the library cannot be used */
} Board;

typedef struct Run Run;

struct Run {
    void (*work)(Run *run, const Interface *interface); /* NULL only loads the library */
    const char *library;
    Player *player;
    Outcome *outcome;
    size_t alignment;
    unsigned timeout; /* seconds */
    bool is_heard;    /* whether what the allocator prints reaches stderr */
    /* The fault of an earlier run, if that found a byte overwritten. It is watched in this one. */
    const StudentFault *suspicion;
    Board *board;
};

/* Works in a child, and waits for it. A crash, an exit or a timeout is put on the board. */
void run_in_child(Run *run);

/* The two kinds of work. The first checks each call, and fills in the outcome's placements. */
void run_checked(Run *run, const Interface *interface);
void run_timed(Run *run, const Interface *interface);

/* The child calls this before and after the student's code. */
static inline void run_beat(Run *run)
{
    STORE(run->board->beats, run->board->beats + 1);
}

#endif
