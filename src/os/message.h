/* Text built and written without stdio, which may call malloc. */
#ifndef FITALLOC_MESSAGE_H
#define FITALLOC_MESSAGE_H

#include "src/base.h"

/* Always ends in a NUL; what does not fit is dropped. */
typedef struct {
    size_t length;
    char bytes[1024];
} Text;

void text_add(Text *text, const char *string);
void text_add_number(Text *text, uint64_t value, unsigned base);

/* Writes "fitalloc: " and the strings, up to a NULL, as one line on stderr. */
__attribute__((sentinel)) void message_print(const char *first, ...);

typedef enum { FAULT_DOUBLE_FREE, FAULT_INVALID_POINTER, FAULT_CORRUPTION } Fault;

/* Names the fault and the address, then aborts. Hold no lock: a signal handler may allocate. */
__attribute__((noreturn, cold)) void message_abort(Fault fault, const void *address);

#endif
