/* What a replay found, and its three written forms. */
#ifndef FITALLOC_CLI_REPLAY_OUTCOME_H
#define FITALLOC_CLI_REPLAY_OUTCOME_H

#include "cli/replay/picture.h"
#include "cli/replay/trace.h"
#include "cli/report/label.h"

#include <math.h>

/* What the arena holds at its peak. The parts add up to `peak_arena`. */
typedef enum { PART_LIVE, PART_ROUNDING, PART_OVERHEAD, PART_CACHED, PART_HOLES, PARTS } Part;

/* One trace under one policy. */
typedef struct {
    const char *policy;
    uint64_t failed;
    uint64_t peak_live, peak_arena;
    /* The peak: of the calls that leave the arena largest, the first with the most live bytes. */
    uint64_t peak_call;
    uint64_t parts[PARTS];
    uint64_t index;  /* the share of `peak_arena` that lies outside the arena and the mappings */
    uint64_t extent; /* the highest end of any block, as an offset in the arena */
    double seconds;
    Picture picture; /* only for HTML */
} Outcome;

/* One trace under every policy that was asked for. */
typedef struct {
    const char *path;
    Trace trace;
    Outcome *outcomes;
    size_t count;
} Replay;

/* Both are NaN where there is nothing to divide by. */
static inline double outcome_utilisation(const Outcome *outcome)
{
    return outcome->peak_arena ? (double)outcome->peak_live / (double)outcome->peak_arena : NAN;
}

static inline double outcome_seconds_per_call(const Outcome *outcome, uint64_t calls)
{
    return calls ? outcome->seconds / (double)calls : NAN;
}

/* The columns that the terminal and the HTML share: the policy and its totals, then each part of
 * the arena. */
enum { REPLAY_TOTALS = 6, REPLAY_COLUMNS = REPLAY_TOTALS + PARTS };

const char *replay_heading(int column);
Label replay_cell(const Replay *replay, const Outcome *outcome, int column);

/* One line on what the trace holds. It quotes nothing from the trace. */
void replay_describe(FILE *out, const Trace *trace);
/* "PATH:LINE: KINDTEXT", with no LINE if there is none. The caller frees it. */
char *replay_remark(const char *path, const char *kind, const Remark *remark);

/* The most cells that each picture may have, for HTML with this many to stay small. */
void replay_picture_size(size_t pictures, unsigned *width, unsigned *height);

void replay_write_text(FILE *out, const Replay *replay);
void replay_write_json(FILE *out, const Replay *replays, size_t count, uint64_t limit);
void replay_write_html(FILE *out, const Replay *replays, size_t count);

#endif
