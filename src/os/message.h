/*
 * Builds text and writes messages without stdio, which may call malloc. A message takes about
 * 1.2 KiB of stack, so that it can be written from a small thread or signal stack.
 */
#ifndef FITALLOC_OS_MESSAGE_H
#define FITALLOC_OS_MESSAGE_H

#include "src/base.h"

/* A string that starts as {0}. It always ends in a NUL, and what does not fit is dropped. */
typedef struct {
    size_t length;
    char bytes[1024];
} Text;

void text_add(Text *text, const char *string);
/* The base is from 2 to 16. */
void text_add_number(Text *text, uint64_t value, unsigned base);

/* Writes "fitalloc: " and the strings, up to a NULL, as one line on stderr. */
__attribute__((sentinel)) void message_print(const char *first, ...);

typedef enum { FAULT_DOUBLE_FREE, FAULT_INVALID_POINTER, FAULT_CORRUPTION } Fault;

/*
 * Names the fault and the address, then aborts. The caller must drop its locks first, because the
 * program's handler for SIGABRT may allocate.
 */
__attribute__((noreturn, cold)) void message_abort(Fault fault, const void *address);

#endif
