/* What was wrong with a student's allocator. It is found in a child, and holds no heap pointer. */
#ifndef FITALLOC_CLI_REPLAY_FAULT_H
#define FITALLOC_CLI_REPLAY_FAULT_H

#include "cli/replay/read/tape.h"

/* Each comment says what `detail` is. */
typedef enum {
    FOUND_NOTHING,
    FOUND_REFUSAL,     /* the allocator would not start */
    FOUND_MISALIGNED,  /* the alignment that was due */
    FOUND_OUTSIDE,     /* the address that was returned */
    FOUND_OVERLAP,     /* with the other block */
    FOUND_OVERWRITTEN, /* the first wrong byte of the other block */
    FOUND_NOT_COPIED,  /* the first wrong byte of the returned block */
    FOUND_CRASH,       /* the address that could not be reached, if `has_address` */
    FOUND_EXIT,        /* the exit status */
    FOUND_TIMEOUT,     /* the seconds allowed */
} Found;

/* The blocks that a fault concerns: the call's argument, its result, and one that it harmed. */
typedef enum { ROLE_GIVEN, ROLE_RETURNED, ROLE_OTHER, ROLES } Role;

typedef struct {
    uint64_t name;       /* the trace's id, or a count of the blocks before it */
    uint64_t call, line; /* that last placed it; a call of 0 means that there is no such block */
    int64_t offset;      /* from the start of the heap */
    uint64_t size;
} FaultBlock;

typedef struct {
    Found found;
    uint64_t detail;
    int signal;
    bool has_address;
    char function[16]; /* as the student's file names it */
    uint64_t number;   /* of the call; for a start, that of the call that would come next */
    Call call;         /* for a start, an exec */
    uint64_t name;     /* of the call's block */
    uint64_t heap_bytes;
    FaultBlock blocks[ROLES];
} StudentFault;

#endif
