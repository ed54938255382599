/* What the three readers share: they report calls by block name, and this puts them on the tape.
 * Every function that returns bool returns false once the trace has its error. */
#ifndef FITALLOC_CLI_REPLAY_READER_H
#define FITALLOC_CLI_REPLAY_READER_H

#include "cli/replay/read/names.h"
#include "cli/replay/read/slots.h"
#include "cli/replay/read/trace.h"
#include "cli/replay/read/words.h"
#include "src/base.h"
#include "src/text/lines.h"

typedef struct {
    Trace *trace;
    Tape *tape;
    void (*on_progress)(uint64_t calls);
    Names names;
    Slots slots;
    Source source;
    Lines lines;
} Reader;

/* The text readers start with their first line in `lines`. */
bool read_fitalloc(Reader *reader);
bool read_mtrace(Reader *reader);
bool read_rep(Reader *reader);

/* `call` gives the kind, size and alignment. */
bool reader_allocate(Reader *reader, uint64_t name, Call call);
/* With an unknown `old_name`, allocates. */
bool reader_reallocate(Reader *reader, uint64_t old_name, uint64_t name, uint64_t size);
/* With an unknown name, skips. */
bool reader_free(Reader *reader, uint64_t name);
/* A realloc to size 0: frees the block, and leaves its name standing for a null pointer. */
bool reader_reallocate_to_null(Reader *reader, uint64_t name);
bool reader_free_null(Reader *reader);
bool reader_skip_failed(Reader *reader, CallKind kind);
bool reader_exec(Reader *reader);

/* Returns false at the end of the input too. */
bool reader_next_line(Reader *reader);
bool reader_failed(const Reader *reader);
/* Reports errno as a fault of the tape. */
bool reader_fail_tape(Reader *reader);

/* Both name the current line, if the trace has lines. */
PRINTF_LIKE(2) bool reader_fail(Reader *reader, const char *format, ...);
PRINTF_LIKE(3) void reader_warn(Reader *reader, Warning kind, const char *format, ...);

#endif
