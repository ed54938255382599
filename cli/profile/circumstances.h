/* What the notes in a view's profiles say: where the RSS was, and when they were written. */
#ifndef FITALLOC_CLI_CIRCUMSTANCES_H
#define FITALLOC_CLI_CIRCUMSTANCES_H

#include "cli/profile/view.h"

typedef struct {
    /* In bytes, added up over the processes. The last four are parts of the first, which is 0 if it
     * is not known for every process, or they did not run at once. */
    double rss, blocks, kept, outside, files;
    bool suspects_python; /* much of it is outside malloc, in a process that runs Python */

    size_t exiting, running; /* how many profiles say that they were written at such a time */
    double age;              /* in seconds, of the oldest of the running; NAN if unknown */
    uint64_t refused;        /* the size of a request that failed, or 0 */
} Circumstances;

/* `now` is the time that ages are counted to. */
Circumstances circumstances_of(const View *view, double now);

#endif
