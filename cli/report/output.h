/* The files that results are written to. */
#ifndef FITALLOC_CLI_OUTPUT_H
#define FITALLOC_CLI_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

/* Ends the program now if `path` could not be written later. Changes nothing. */
void output_check(const char *path);
/* NULL after a message. */
FILE *output_open(const char *path);
/* False, after a message, if any write failed. */
bool output_close(FILE *out, const char *name);

#endif
