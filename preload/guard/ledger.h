/*
 * The file that `fitalloc check` shares with every process under it. They map it as they start,
 * so what they write outlasts a crash, an _exit, a chroot and a change of user.
 */
#ifndef FITALLOC_GUARD_LEDGER_H
#define FITALLOC_GUARD_LEDGER_H

#include "src/base.h"

#define LEDGER_VARIABLE "FITALLOC_CHECK"
#define LEDGER_MAGIC 0x316b636568636166U

typedef struct {
    _Alignas(CACHE_LINE) uint64_t allocations;
    uint64_t guarded;
} LedgerLane;

/* Every count is atomic. */
typedef struct {
    uint64_t magic;
    uint64_t programs, findings;
    uint64_t text_length; /* passes the end of `text` once that is full */
    LedgerLane lanes[64]; /* threads take them in turn, so that few share one */
    uint64_t lanes_taken;
    char text[MIB];
} Ledger;

/* False if the file is not a ledger that this process can write. */
bool ledger_open(const char *path);
/* The rest do nothing until then. */
void ledger_count(bool is_guarded);
/* False if the report has to go elsewhere. */
bool ledger_add_report(const char *text, size_t length);

#endif
