/*
 * Boundary tags: a block or a hole is a tag, its data, and the same tag again. A tag is an int
 * in the first half of a slot: the data's size in units, negative when the block is in use.
 * The unit is a parameter, and memory may have any alignment.
 */
#ifndef FITALLOC_BOUNDARY_TAG_H
#define FITALLOC_BOUNDARY_TAG_H

#include "src/index/holes.h"

#include <string.h>

#define TAG_SLOT ((size_t)8)
#define TAG_OVERHEAD (2 * TAG_SLOT)

/* The search comes from this end of the heap, and a block is cut from this end of its hole. */
#define TAG_END END_HIGH

INLINE int32_t tag_read(size_t slot)
{
    int32_t tag;
    memcpy(&tag, (const void *)slot, sizeof tag);
    return tag;
}

INLINE void tag_write(size_t slot, int32_t tag)
{
    memcpy((void *)slot, &tag, sizeof tag);
}

INLINE bool tag_is_free(int32_t tag)
{
    return tag >= 0;
}

/* The bytes that a tag stands for, with both tags. */
INLINE size_t tag_extent(int32_t tag, size_t unit)
{
    return (size_t)(tag < 0 ? -(int64_t)tag : tag) * unit + TAG_OVERHEAD;
}

/* Here and below, a Range is the addresses of a block or a hole with its tags. */
INLINE int32_t tag_for(Range run, size_t unit, bool free)
{
    int32_t units = (int32_t)((run.end - run.start - TAG_OVERHEAD) / unit);
    return free ? units : -units;
}

INLINE void tags_write(Range run, size_t unit, bool free)
{
    tag_write(run.start, tag_for(run, unit, free));
    tag_write(run.end - TAG_SLOT, tag_for(run, unit, free));
}

INLINE bool tags_show_block(Range run, size_t unit)
{
    int32_t tag = tag_for(run, unit, false);
    return tag_read(run.start) == tag && tag_read(run.end - TAG_SLOT) == tag;
}

/* The hole that a freed block becomes part of. No tag outside `heap` is read. */
INLINE Range tags_merge(Range block, Range heap, size_t unit)
{
    Range hole = block;
    if (block.start > heap.start && tag_is_free(tag_read(block.start - TAG_SLOT)))
        hole.start -= tag_extent(tag_read(block.start - TAG_SLOT), unit);
    if (block.end < heap.end && tag_is_free(tag_read(block.end)))
        hole.end += tag_extent(tag_read(block.end), unit);
    return hole;
}

#endif
