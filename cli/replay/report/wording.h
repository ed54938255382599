/* The phrases that the written forms of a replay share. The caller frees each char *. */
#ifndef FITALLOC_CLI_REPLAY_WORDING_H
#define FITALLOC_CLI_REPLAY_WORDING_H

#include "cli/replay/play/outcome.h"
#include "cli/report/label.h"

/* To the byte while a reader could work the figure out by hand. */
Label wording_bytes(uint64_t bytes);
/* "-" for NaN. */
Label wording_percent(double fraction);
Label wording_bucket(int bucket);
const char *wording_part(int part);

/* Each is one line, and quotes nothing from the trace. */
void wording_describe(FILE *out, const Trace *trace);
void wording_live_at_end(FILE *out, const Replay *replay);
/* Whether --header or --alignment changed some policy's blocks, and the line to say so. */
bool wording_is_shaped(const Replay *replay);
void wording_shape(FILE *out, const Replay *replay);
/* Whether some policy's arena peaks without the most live bytes in it, and the line to say so. */
bool wording_moments_differ(const Replay *replay);
void wording_moments(FILE *out, const Replay *replay);

/* Makes text from a trace or a file's name safe for a terminal, in place. Returns `text`. */
char *wording_printable(char *text);
/* As a line of shell without control characters; empty if the trace does not say. */
char *wording_command(const Process *process);
/* "PATH:LINE: KINDTEXT", with no LINE if there is none. */
char *wording_remark(const char *path, const char *kind, const Remark *remark);

#endif
