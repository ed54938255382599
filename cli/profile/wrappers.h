/* Functions such as xmalloc, which allocate for their callers and so are no call sites. */
#ifndef FITALLOC_CLI_WRAPPERS_H
#define FITALLOC_CLI_WRAPPERS_H

#include "cli/symbols/frames.h"

/* Starts all zero, and then knows the well-known ones. */
typedef struct {
    struct Skip {
        const char *pattern;
        bool has_matched;
    } * skips;
    size_t skip_count;
    bool *verdicts; /* by a frame's index */
    size_t verdict_count;
} Wrappers;

/* A function's name, with or without its parameters, or a pattern as in the shell. */
void wrappers_add(Wrappers *wrappers, const char *pattern);
/* Judges the frames that have come into the table since the last call. */
void wrappers_judge(Wrappers *wrappers, const FrameTable *table);
/* Warns of each pattern that matched no frame. */
void wrappers_close(Wrappers *wrappers);

static inline bool wrappers_hold(const Wrappers *wrappers, const Frame *frame)
{
    return wrappers->verdicts[frame->index];
}

#endif
