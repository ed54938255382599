/* The file that a trace goes to. Records are written into a shared mapping, so the kernel has
 * each one at once, however the process ends. */
#ifndef FITALLOC_TRACE_FILE_H
#define FITALLOC_TRACE_FILE_H

#include "preload/observe/trace/trace_format.h"

/* Replaces any file at `path`. Returns false after one line on stderr. */
bool trace_file_create(const char *path);
/* Opens `path` to add to it, if this same process wrote it before an exec. */
bool trace_file_resume(const char *path);
/* Lets go of the file and leaves it as it is. */
void trace_file_drop(void);
void trace_file_finish(void);

/* Room for `bytes` at the end of the trace, or NULL if recording has stopped. */
uint8_t *trace_file_reserve(size_t bytes);
/* Makes the reserved bytes before `end` part of the trace. */
void trace_file_commit(uint8_t *end);

#endif
