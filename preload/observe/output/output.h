/*
 * Writes statistics and profiles to a path, or to a descriptor that the process started with.
 * It allocates nothing and works in a signal handler. There is one buffer, so one thread at a time
 * writes: see report.c.
 */
#ifndef FITALLOC_OUTPUT_H
#define FITALLOC_OUTPUT_H

#include "preload/observe/output/kept_file.h"

typedef struct {
    /* -1 for a path. Later the number may be closed, or stand for one of the program's files. */
    int descriptor;
    char pattern[PATH_MAX];
    KeptFile stream;
} Destination;

typedef enum {
    /* In place, after whatever stdout still buffers. */
    OUTPUT_AT_EXIT,
    /* Someone may be waiting for the file, so it is renamed into place when it is whole. */
    OUTPUT_WHILE_RUNNING,
} OutputTime;

/* `setting` is a path with % patterns, or NULL for stderr. False if it cannot be written. */
bool destination_open(Destination *destination, const char *setting);
/* False for a descriptor, a device or a pipe, which have no place for a second file beside them. */
bool destination_is_file(const Destination *destination);

/* `suffix` is added to the path. Errors wait for output_end. */
void output_begin(Destination *destination, const char *suffix, OutputTime time);
/* For a pattern that is used once, while the program runs. */
void output_begin_at(const char *pattern);

void output_text(const char *text);
/* In base 10 or 16, with spaces in front, up to `width`. */
void output_number(uint64_t value, unsigned base, size_t width);

/* Returns 0 or an errno value. Given the name of a variable, it reports a failure on stderr. */
int output_end(const char *variable);

#endif
