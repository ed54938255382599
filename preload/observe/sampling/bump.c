#include "preload/observe/sampling/bump.h"

#include "src/os/os.h"

#define CHUNK_BYTES (256 * KIB)

typedef struct {
    size_t used; /* passes the end of `bytes` once the chunk is full */
    char bytes[CHUNK_BYTES - sizeof(size_t)];
} Chunk;

static Chunk *current;

/* Tables are sparse, so a huge page would be mostly waste. */
void *bump_table(size_t bytes)
{
    void *table = os_map(NULL, bytes);
    if (table)
        os_advise_huge(table, bytes, false);
    return table;
}

void *bump_allocate(size_t bytes)
{
    bytes = align_up(bytes, sizeof(void *));
    for (;;) {
        Chunk *chunk = LOAD(current);
        if (chunk) {
            size_t start = __atomic_fetch_add(&chunk->used, bytes, __ATOMIC_RELAXED);
            if (start + bytes <= sizeof chunk->bytes)
                return chunk->bytes + start;
        }
        /* A new mapping is all zeros, so there is nothing to release to other threads. */
        Chunk *fresh = os_map(NULL, sizeof *fresh);
        if (!fresh)
            return NULL;
        if (!__atomic_compare_exchange_n(&current, &chunk, fresh, false, __ATOMIC_RELAXED,
                                         __ATOMIC_RELAXED))
            os_unmap(fresh, sizeof *fresh);
    }
}
