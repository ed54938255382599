/* Where the statistics go: stderr, another descriptor that the process started with, or a path. */
#ifndef FITALLOC_STATS_FILE_H
#define FITALLOC_STATS_FILE_H

#include "src/os/message.h"

/* `setting` is a path with % patterns, or NULL for stderr. False if it cannot be written. */
bool stats_file_open(const char *setting);
void stats_file_write(const Text *text);

#endif
