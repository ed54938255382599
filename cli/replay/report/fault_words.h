/* A student's fault in words. The caller frees each char *. */
#ifndef FITALLOC_CLI_REPLAY_FAULT_WORDS_H
#define FITALLOC_CLI_REPLAY_FAULT_WORDS_H

#include "cli/replay/play/outcome.h"

/* "call 9 (line 13), mm_malloc(24) for block 5, returns ..." */
char *fault_sentence(const StudentFault *fault);
/* The same after "TRACE:LINE: FILE: ", as a compiler would have it. */
char *fault_located(const char *trace_path, const Outcome *outcome);

/* One word for each, as the JSON has them. */
const char *fault_kind(Found found);
const char *fault_role(Role role);

#endif
