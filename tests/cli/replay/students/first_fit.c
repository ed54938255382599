/* A malloc lab's first fit: an implicit list with 8-byte headers, which grows by what it lacks. */
#include "memlib.h"
#include "mm.h"

#include <string.h>

#ifndef ALIGNMENT
#define ALIGNMENT 8
#endif

typedef struct {
    uint32_t bytes; /* with the header */
    uint32_t is_used;
} Header;

/* In four bytes, as many students keep their pointers. */
static int first;

int mm_init(void);

int mm_init(void)
{
    mem_sbrk(ALIGNMENT - sizeof(Header));
    first = (int)(intptr_t)mem_sbrk(0);
    return 0;
}

static Header *after(Header *block)
{
    return (Header *)((char *)block + block->bytes);
}

static uint32_t bytes_for(size_t size)
{
    return (size + sizeof(Header) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

/* Adds the free blocks that follow to this one. */
static void absorb(Header *block)
{
    while (after(block) != mem_sbrk(0) && !after(block)->is_used)
        block->bytes += after(block)->bytes;
}

/* The first hole that fits; otherwise the hole at the top, or the top itself. */
static Header *search(uint32_t bytes)
{
    Header *block = (Header *)(intptr_t)first;
    for (; block != mem_sbrk(0); block = after(block)) {
        if (block->is_used)
            continue;
        absorb(block);
        if (block->bytes >= bytes || after(block) == mem_sbrk(0))
            break;
    }
    return block;
}

static uint32_t room_at(Header *block)
{
    return block == mem_sbrk(0) ? 0 : block->bytes;
}

static void *place(Header *block, uint32_t bytes)
{
    uint32_t room = room_at(block);
    if (room < bytes && mem_sbrk((int)(bytes - room)) == (void *)-1)
        return NULL;
    *block = (Header){bytes, true};
    if (room > bytes)
        *after(block) = (Header){room - bytes, false};
    return block + 1;
}

void *mm_malloc(size_t size)
{
    return size ? place(search(bytes_for(size)), bytes_for(size)) : NULL;
}

void mm_free(void *block)
{
    ((Header *)block - 1)->is_used = false;
}

void *mm_realloc(void *block, size_t size)
{
    Header *header = (Header *)block - 1;
    uint32_t bytes = bytes_for(size), had = header->bytes;
    bool fits_elsewhere = room_at(search(bytes)) >= bytes;
    absorb(header);
    if (header->bytes >= bytes || (after(header) == mem_sbrk(0) && !fits_elsewhere))
        return place(header, bytes);
    place(header, had);
    void *moved = mm_malloc(size);
    if (moved) {
        memcpy(moved, block, had - sizeof(Header));
        mm_free(block);
    }
    return moved;
}
