/*
 * Pointers that are not ours. A library opened with RTLD_DEEPBIND allocates from glibc, and
 * its blocks go back there. While glibc's heap is unused, such a pointer is misuse, and aborts.
 */
#ifndef FITALLOC_FOREIGN_H
#define FITALLOC_FOREIGN_H

#include <stddef.h>

void foreign_free(void *block);
void *foreign_reallocate(void *block, size_t size);
/* Of a guarded block too. */
size_t foreign_usable(void *block);

#endif
