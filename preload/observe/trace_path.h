/* Names each process's trace: FILE for the first and FILE.PID for its descendants, unless the
 * pattern has a %p of its own. */
#ifndef FITALLOC_TRACE_PATH_H
#define FITALLOC_TRACE_PATH_H

#include <limits.h>
#include <stdbool.h>

/* Both return false after one line on stderr. */
bool trace_path_set(const char *pattern);
bool trace_path_of_self(char out[PATH_MAX]);

/* The first process's file. False if the pattern names none. */
bool trace_path_of_first(char out[PATH_MAX]);

/* Makes this process's descendants, forked or executed, use names of their own. */
void trace_path_bequeath(void);

#endif
