/* Memory for the profiler's records, which are never freed. It takes no lock. */
#ifndef FITALLOC_BUMP_H
#define FITALLOC_BUMP_H

#include "src/base.h"

/* At most a few KiB of zeros, aligned for a pointer. NULL when memory ends. */
void *bump_allocate(size_t bytes);
/* A table of zeros, mapped only in a process that profiles. NULL when memory ends. */
void *bump_table(size_t bytes);

#endif
