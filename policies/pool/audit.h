/* Reads the pool's structures, to confirm misuse, to count bytes and to check invariants. */
#ifndef FITALLOC_POOL_AUDIT_H
#define FITALLOC_POOL_AUDIT_H

#include "policies/policy.h"

/* For a block that has a mark: aborts if it is in a bin, spare in a slab, or a slab's unused end.
 */
void pool_abort_if_free(Heap *heap, size_t offset, const void *block, unsigned class);

void pool_measure(const Heap *first, Usage *usage);
size_t pool_measure_classes(const Heap *first, ClassUsage *out, size_t most);
const char *pool_check(const Heap *first);

#endif
