/* A trace's calls, checked and in one form for all formats. The tape is written once and played
 * for each policy. It lies in an unnamed temporary file, so a long trace costs no memory. */
#ifndef FITALLOC_CLI_REPLAY_TAPE_H
#define FITALLOC_CLI_REPLAY_TAPE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

typedef enum {
    CALL_MALLOC,
    CALL_CALLOC,
    CALL_ALIGNED,
    CALL_REALLOC,
    CALL_FREE,
    CALL_SKIPPED, /* leaves the heap alone, but counts as a call */
    CALL_EXEC,    /* not a call: all blocks are gone, and a fresh heap follows */
} CallKind;

typedef struct {
    uint64_t size;
    uint64_t line; /* in the trace; 0 unless that is text */
    uint64_t id;   /* of a new block, if the trace has ids */
    uint32_t slot;
    uint8_t kind;
    uint8_t alignment_log2;
} Call;

enum { TAPE_BATCH = 2048 };

typedef struct {
    FILE *file;     /* of batches, each packed on its own */
    off_t position; /* of the next batch to load; not the file's, which a child would share */
    Call batch[TAPE_BATCH];
    size_t count; /* in `batch` */
} Tape;

/* A descriptor of a new, unnamed file, or -1 with errno set. */
int tape_temporary_file(void);

/* All return false with errno set. */
bool tape_open(Tape *tape);
bool tape_append(Tape *tape, Call call);
bool tape_seal(Tape *tape);
/* Loads the next batch. At the end `count` is 0. */
bool tape_advance(Tape *tape);

void tape_rewind(Tape *tape);
void tape_close(Tape *tape);

#endif
