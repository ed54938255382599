/* The words and figures that the terminal and the page have in common. */
#ifndef FITALLOC_CLI_REPLAY_TABLE_H
#define FITALLOC_CLI_REPLAY_TABLE_H

#include "cli/label.h"
#include "cli/replay/outcome.h"

/* The columns: the policy and its totals, then each part of the arena. */
enum { TABLE_TOTALS = 6, TABLE_COLUMNS = TABLE_TOTALS + PARTS };

const char *table_heading(int column);
Label table_cell(const Replay *replay, const Outcome *outcome, int column);

/* One line on what the trace holds. It quotes nothing from the trace. */
void table_describe(FILE *out, const Trace *trace);
/* "PATH:LINE: KINDTEXT", with no LINE if there is none. The caller frees it. */
char *table_remark(const char *path, const char *kind, const Remark *remark);

void table_print(FILE *out, const Replay *replay);
void table_print_json(FILE *out, const Replay *replays, size_t count, uint64_t limit);

#endif
