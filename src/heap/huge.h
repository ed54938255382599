/*
 * Decides how much new memory is advised to use huge pages. They spare page faults and TLB misses,
 * but one touched byte makes a whole one resident, so they follow evidence.
 *
 * Before a new stretch of memory is advised, the one before it is probed. Memory that the program
 * filled earns a little credit, and advised memory that it left empty costs its whole size. A new
 * stretch gets one huge page plus the credit, and nothing if the last one was not filled.
 */
#ifndef FITALLOC_HEAP_HUGE_H
#define FITALLOC_HEAP_HUGE_H

#include "src/heap/pages.h"

typedef enum { HUGE_NEVER, HUGE_AUTO, HUGE_ALWAYS } HugeMode;

typedef struct {
    Range sample;     /* the addresses of the last stretch, until they have been probed */
    size_t to_offset; /* added to one of them, this gives its offset in the arena */
    size_t advised;   /* the bytes of the sample that were */
    ptrdiff_t credit;
    bool is_dense, is_sparse; /* the last sample was mostly filled, or mostly not */
    unsigned verdicts;        /* how many samples have been judged */
} Evidence;

/* Probes the sample, if there is one. `pages` is NULL for memory outside any arena. */
void evidence_probe(Evidence *evidence, const Pages *pages, size_t bytes_in_use);

/* The bytes that may be advised next. */
INLINE size_t evidence_allowance(const Evidence *evidence, size_t huge_page)
{
    return evidence->is_dense && evidence->credit >= 0 ? huge_page + (size_t)evidence->credit : 0;
}

#endif
