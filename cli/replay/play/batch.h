/* Loading the tape's next batch, for those who can do nothing about an error. */
#ifndef FITALLOC_CLI_REPLAY_BATCH_H
#define FITALLOC_CLI_REPLAY_BATCH_H

#include "cli/replay/read/tape.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <string.h>

/* False at the end of the tape. */
static inline bool batch_load(Tape *tape)
{
    if (!tape_advance(tape))
        die("cannot read a temporary file: %s", strerror(errno));
    return tape->count > 0;
}

#endif
