#include "src/heap/side.h"

#define SIDE_CHUNK (64 * KIB)

struct SideChunk {
    size_t used;
    size_t references; /* its live blocks, and one more while blocks are cut from it; atomic */
};

typedef struct __attribute__((may_alias)) {
    size_t size;
    uint64_t check; /* inverted once the block is free */
} SideHeader;

static uint64_t check_for(const Mappings *mappings, const SideHeader *header)
{
    return bits_mix(mappings->set->key ^ (uintptr_t)header) + header->size;
}

static void let_go(Mappings *mappings, SideChunk *chunk)
{
    /* Each release pairs with the acquire of the last to let go, who unmaps the chunk. */
    if (chunk && __atomic_sub_fetch(&chunk->references, 1, __ATOMIC_ACQ_REL) == 0)
        mappings_free(mappings, chunk, MAPPING_SIDE_CHUNK);
}

/* Putting a chunk back pairs with the next thread's taking it. */
static SideChunk *swap_current(Side *side, SideChunk *chunk)
{
    return __atomic_exchange_n(&side->current, chunk, __ATOMIC_ACQ_REL);
}

void *side_allocate(Side *side, Mappings *mappings, size_t size, size_t alignment)
{
    if (size + alignment > SIDE_CHUNK / 4)
        return mappings_allocate(mappings, size, alignment, MAPPING_BLOCK);
    size = align_up(size_max(size, 1), BLOCK_ALIGNMENT);
    SideChunk *chunk = swap_current(side, NULL);
    if (!chunk || chunk->used + alignment + size > SIDE_CHUNK) {
        let_go(mappings, chunk);
        chunk = mappings_allocate(mappings, SIDE_CHUNK, SIDE_CHUNK, MAPPING_SIDE_CHUNK);
        if (!chunk)
            return NULL;
        *chunk = (SideChunk){sizeof *chunk, 1};
    }
    size_t start = align_up(chunk->used + sizeof(SideHeader), alignment);
    SideHeader *header = (SideHeader *)((char *)chunk + start) - 1;
    header->size = size;
    header->check = check_for(mappings, header);
    chunk->used = start + size;
    __atomic_add_fetch(&chunk->references, 1, __ATOMIC_RELAXED);
    let_go(mappings, swap_current(side, chunk));
    return header + 1;
}

static SideChunk *chunk_of(const void *block)
{
    return (SideChunk *)align_down((size_t)block, SIDE_CHUNK);
}

size_t side_usable(const Mappings *mappings, void *block)
{
    if (!mappings_usable(mappings, chunk_of(block), MAPPING_SIDE_CHUNK))
        return 0;
    const SideHeader *header = (SideHeader *)block - 1;
    if ((size_t)block % BLOCK_ALIGNMENT || block == chunk_of(block))
        message_abort(FAULT_INVALID_POINTER, block);
    uint64_t check = check_for(mappings, header);
    if (header->check != check)
        message_abort(header->check == ~check ? FAULT_DOUBLE_FREE : FAULT_INVALID_POINTER, block);
    return header->size;
}

bool side_free(Mappings *mappings, void *block)
{
    if (!side_usable(mappings, block))
        return false;
    SideHeader *header = (SideHeader *)block - 1;
    header->check = ~header->check;
    let_go(mappings, chunk_of(block));
    return true;
}

void side_trim(Side *side, Mappings *mappings)
{
    let_go(mappings, swap_current(side, NULL));
}
