/* The boundary-tag policy in four-byte words, on a slab that has no room for an index. */
#include "policies/wrappers/include/knuth_heap.h"

#include "policies/boundary_tag_walk.h"

enum { SLAB_BYTES = 10000, WORD = 4 };

static Range heap_in(const char *slab)
{
    return (Range){(size_t)slab, (size_t)slab + SLAB_BYTES};
}

void init_heap(char slab[])
{
    if (slab)
        tags_write(heap_in(slab), WORD, true);
}

char *my_malloc(char slab[], int bytes)
{
    if (!slab || bytes <= 0)
        return NULL;
    size_t extent = align_up((size_t)bytes, WORD) + TAG_OVERHEAD;
    Range hole = tags_find(heap_in(slab), extent, WORD);
    return hole.end ? (char *)(tags_cut(hole, extent, WORD).start + TAG_SLOT) : NULL;
}

void my_free(char slab[], char *data)
{
    if (!slab)
        return;
    Range block = tags_block_at(heap_in(slab), (size_t)data - TAG_SLOT, WORD);
    if (block.end)
        tags_write(tags_merge(block, heap_in(slab), WORD), WORD, true);
}
