/* An array that grows, in a mapping of its own. A Table of {0} is empty, and new bytes are zero. */
#ifndef FITALLOC_OS_TABLE_H
#define FITALLOC_OS_TABLE_H

#include "src/base.h"

typedef struct {
    void *at;
    size_t bytes;
} Table;

/* Grows the table to at least `bytes`, and may move it. If memory ends, nothing changes. */
bool table_reserve(Table *table, size_t bytes);
void table_close(Table *table);

/*
 * The earlier copies of a table that threads read without a lock. They stay mapped, because a
 * thread may still be reading one. Each is at most half the size of the next, so they are few.
 */
typedef struct {
    unsigned count;
    Table copies[32];
} Retired;

/* Like table_reserve, but the old copy is added to `retired` and not unmapped. */
bool table_reserve_shared(Table *table, size_t bytes, Retired *retired);
/* The same, but the old copy turns to zeros and takes no memory. Its readers must allow for that.
 */
bool table_move_shared(Table *table, size_t bytes, Retired *retired);
void retired_close(Retired *retired);

#endif
