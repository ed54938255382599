/*
 * Dissolving a slab hands it over to the hole index. Its spare blocks merge into holes, which serve
 * any size and whose whole pages can go back to the system. Its survivors become loose blocks.
 *
 *     slab     [ spare | spare | live | spare | spare | spare | in a bin | end ]
 *     after    [     hole      | loose|         hole          |  loose   | hole]
 *
 * Everything here needs the heap's lock.
 */
#ifndef FITALLOC_POOL_DISSOLVE_H
#define FITALLOC_POOL_DISSOLVE_H

#include "policies/pool/slab.h"

/* The oldest nearly empty slabs, to about that many bytes. */
void dissolve_nearly_empty(Heap *heap, size_t bytes);
/* An old sparse slab whose gaps are likely to hold blocks of `size`. False if it found none. */
bool dissolve_sparse(Heap *heap, size_t size);
/* Every slab that has a page with no block on it. */
void dissolve_for_trim(Heap *heap);

#endif
