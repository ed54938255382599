/* The boundary-tag policy in four-byte words, on a slab that has no room for an index. */
#include "policies/wrappers/include/knuth_heap.h"

#include "policies/boundary_tag_walk.h"

enum { SLAB_BYTES = 10000, WORD = 4 };

static Range heap_in(const char *slab)
{
    return (Range){(size_t)slab, (size_t)slab + SLAB_BYTES};
}

/*
 * The policy writes and reads only the int at the start of a slot. Programs also read the slot as
 * a 64-bit integer, so the rest of it gets the sign.
 */
static void slots_fill(Range run)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the int is the slot's low half");
    if (run.start == run.end)
        return;
    int64_t tag = tag_read(run.start);
    memcpy((void *)run.start, &tag, TAG_SLOT);
    memcpy((void *)(run.end - TAG_SLOT), &tag, TAG_SLOT);
}

static void hole_make(Range hole)
{
    tags_write(hole, WORD, true);
    slots_fill(hole);
}

void init_heap(char slab[])
{
    if (slab)
        hole_make(heap_in(slab));
}

char *my_malloc(char slab[], int bytes)
{
    if (!slab || bytes <= 0)
        return NULL;
    size_t extent = align_up((size_t)bytes, WORD) + TAG_OVERHEAD;
    Range hole = tags_find(heap_in(slab), extent, WORD);
    if (!hole.end)
        return NULL;
    Range block = tags_cut(hole, extent, WORD);
    slots_fill(block);
    slots_fill(tags_rest(hole, block));
    return (char *)(block.start + TAG_SLOT);
}

void my_free(char slab[], char *data)
{
    if (!slab)
        return;
    Range block = tags_block_at(heap_in(slab), (size_t)data - TAG_SLOT, WORD);
    if (block.end)
        hole_make(tags_merge(block, heap_in(slab), WORD));
}
