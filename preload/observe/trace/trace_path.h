/* Names each process's trace: FILE for the first and FILE.PID for its descendants, unless the
 * pattern has a %p of its own. */
#ifndef FITALLOC_TRACE_PATH_H
#define FITALLOC_TRACE_PATH_H

#include <stdbool.h>

/* Returns false after one line on stderr. */
bool trace_path_set(const char *pattern);

/* These two share a buffer, which the next call overwrites. */
/* NULL after one line on stderr. */
const char *trace_path_of_self(void);
/* The first process's file, or NULL if the pattern names none. */
const char *trace_path_of_first(void);

/* Makes this process's descendants, forked or executed, use names of their own. */
void trace_path_export(void);

#endif
