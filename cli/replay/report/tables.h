/* The tables that the terminal and the page share. */
#ifndef FITALLOC_CLI_REPLAY_TABLES_H
#define FITALLOC_CLI_REPLAY_TABLES_H

#include "cli/replay/play/outcome.h"
#include "cli/replay/report/grid.h"

#define TABLE_OF_TRACES_TITLE                                                                      \
    "Utilisation at the high-water mark (" GRID_WINNER                                             \
    " is the smallest heap; ! had failed requests)"
#define TABLE_OF_SIBLINGS_TITLE "Other processes wrote traces of their own, not replayed here:"

/* A row for each trace, and a column for each policy. */
Grid table_of_traces(const Replay *replays, size_t count);

/* A row for each policy. */
Grid table_of_high_water(const Replay *replay);
Grid table_of_arenas(const Replay *replay);
Grid table_of_parts(const Replay *replay);

Grid table_of_requests(const Trace *trace);
/* The largest few. A command is cut after `command_max` bytes. */
Grid table_of_siblings(const Siblings *siblings, size_t command_max);

/* Courses rank by the high-water mark, so it comes first for their traces. */
bool table_of_high_water_leads(const Trace *trace);

#endif
