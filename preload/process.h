/* The process's one allocator: its start-up from the settings, and its exit. */
#ifndef FITALLOC_PROCESS_H
#define FITALLOC_PROCESS_H

#include "policies/allocator.h"

#define EXPORT __attribute__((visibility("default")))
/* A second exported name for a function in the same file. */
#define ALIAS(name, target) __asm__(".globl " #name "\n.set " #name ", " #target)

typedef enum {
    PROCESS_UNSTARTED,
    PROCESS_PLAIN,
    PROCESS_WATCHED, /* calls are counted, sampled or traced */
} ProcessState;

extern HIDDEN ProcessState process_state;
extern HIDDEN Allocator process_allocator;

/* Reads the settings and opens the allocator, unless that is done. It allocates nothing. */
Allocator *process_start(void);

#endif
