/* A growing array in a mapping of its own. It starts empty as all zeros, and grows by zeros. */
#ifndef FITALLOC_TABLE_H
#define FITALLOC_TABLE_H

#include "src/base.h"

typedef struct {
    void *at;
    size_t bytes;
} Table;

/* May move the contents. False when memory ends, and then nothing has changed. */
bool table_reserve(Table *table, size_t bytes);
void table_close(Table *table);

/* Earlier copies of a table that threads read without a lock. Each is half the next or less. */
typedef struct {
    unsigned count;
    Table copies[32];
} Retired;

/* As table_reserve, but the old copy stays mapped, as the last of `retired`. */
bool table_reserve_shared(Table *table, size_t bytes, Retired *retired);
void retired_close(Retired *retired);

#endif
