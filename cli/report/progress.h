/* A one-line progress bar on stderr. Silent unless stderr is a terminal. */
#ifndef FITALLOC_CLI_PROGRESS_H
#define FITALLOC_CLI_PROGRESS_H

#include "src/base.h"

/* `fraction` runs from 0 to 1. */
PRINTF_LIKE(2) void progress_show(double fraction, const char *format, ...);

/* Removes the line. Call it before printing anything else. */
void progress_clear(void);

#endif
