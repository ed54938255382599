/* A student's fault on the page: what happened, and the heap at that call. */
#ifndef FITALLOC_CLI_REPLAY_FAULT_FIGURE_H
#define FITALLOC_CLI_REPLAY_FAULT_FIGURE_H

#include "cli/replay/play/outcome.h"

void figure_fault(FILE *out, const Outcome *outcome);

#endif
