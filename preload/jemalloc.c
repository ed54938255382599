/*
 * Those of jemalloc's own calls that take or return a block or its size. A program that is linked
 * to jemalloc mixes them with malloc and free, so they must all be served by one heap.
 *
 * They go through the exported functions. Some libraries call sdallocx whenever it exists, also in
 * a program whose malloc is its own or Valgrind's.
 */
#include "preload/guard/guard.h"
#include "preload/process.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* The other bits of the flags choose one of jemalloc's arenas or caches, and are ignored. */
enum { FLAGS_ALIGNMENT_LOG = 0x3f, FLAG_ZERO = 0x40 };

/* Weak, so that a program which links the static library can have its own. */
#define JEMALLOC_CALL EXPORT __attribute__((weak))

JEMALLOC_CALL void *mallocx(size_t size, int flags);
JEMALLOC_CALL void *rallocx(void *block, size_t size, int flags);
JEMALLOC_CALL size_t xallocx(void *block, size_t size, size_t extra, int flags);
JEMALLOC_CALL size_t sallocx(const void *block, int flags);
JEMALLOC_CALL void dallocx(void *block, int flags);
JEMALLOC_CALL void sdallocx(void *block, size_t size, int flags);
JEMALLOC_CALL size_t nallocx(size_t size, int flags);

static size_t alignment_of(int flags)
{
    return bit_at(flags & FLAGS_ALIGNMENT_LOG);
}

/* The zero flag covers every usable byte, so that a block which grows later has no dirty gap. */
static void *clear_from(char *block, size_t offset, int flags)
{
    if (block && flags & FLAG_ZERO)
        memset(block + offset, 0, malloc_usable_size(block) - offset);
    return block;
}

void *mallocx(size_t size, int flags)
{
    if (alignment_of(flags) > BLOCK_ALIGNMENT)
        return clear_from(memalign(alignment_of(flags), size), 0, flags);
    return flags & FLAG_ZERO ? clear_from(calloc(1, size), size, flags) : malloc(size);
}

/* realloc could move the block to a place that is not aligned, and there would be no way back. */
static void *reallocate_aligned(void *block, size_t usable, size_t size, size_t alignment)
{
    bool fits = (uintptr_t)block % alignment == 0 && size <= usable;
    if (fits && size >= usable / 2)
        return block;
    /* With room to spare, so that growing in small steps takes linear time in all. */
    size_t roomy = usable + usable / 8;
    void *moved = size > usable && size < roomy ? memalign(alignment, roomy) : NULL;
    if (!moved && !(moved = memalign(alignment, size)))
        return fits ? block : NULL;
    memcpy(moved, block, size_min(usable, size));
    free(block);
    return moved;
}

void *rallocx(void *block, size_t size, int flags)
{
    size_t usable = malloc_usable_size(block), alignment = alignment_of(flags);
    size = size_max(size, 1); /* realloc would free the block */
    void *moved = alignment > BLOCK_ALIGNMENT ? reallocate_aligned(block, usable, size, alignment)
                                              : realloc(block, size);
    return clear_from(moved, size_min(usable, size), flags);
}

/* The block keeps its size. Callers compare the result with what they asked for. */
size_t xallocx(void *block, size_t size, size_t extra, int flags)
{
    (void)size, (void)extra, (void)flags;
    return malloc_usable_size(block);
}

size_t sallocx(const void *block, int flags)
{
    (void)flags;
    return malloc_usable_size((void *)block);
}

void dallocx(void *block, int flags)
{
    (void)flags;
    free(block);
}

void sdallocx(void *block, size_t size, int flags)
{
    (void)size, (void)flags;
    free(block);
}

/* A guarded block has no byte to spare. */
size_t nallocx(size_t size, int flags)
{
    size_t good = allocator_good_size(process_start(), size, alignment_of(flags));
    return good && size && guard_is_on() ? size : good;
}
