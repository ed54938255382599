/* A CS107 allocator that never reuses a block. */
#include "allocator.h"
#include "debug_break.h"

#include <string.h>

static char *top, *end;

bool myinit(void *heap, size_t bytes)
{
    top = heap;
    end = top + bytes;
    return true;
}

void *mymalloc(size_t size)
{
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > MAX_REQUEST_SIZE || size > (size_t)(end - top))
        return NULL;
    top += size;
    return top - size;
}

void myfree(void *block)
{
    (void)block;
}

void *myrealloc(void *block, size_t size)
{
    void *moved = mymalloc(size);
    return moved ? memmove(moved, block, size) : NULL;
}
