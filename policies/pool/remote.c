#include "policies/pool/remote.h"

#include "policies/fit.h"

typedef struct __attribute__((may_alias)) Batch {
    struct Batch *next;
    uint64_t mark;  /* as in any free block */
    uint64_t check; /* shows that the program has not written over the rest */
    uint64_t count : 16, size : 48;
    void *others[];
} Batch;

/* The most blocks in a batch. It bounds how much of a large block is written. */
enum { BATCH_MAX = (4 * CACHE_LINE - sizeof(Batch)) / sizeof(void *) + 1 };

/* All of the check but the link, which can change until the batch is on the list. */
static uint64_t sum_of(const Heap *heap, const Batch *batch, size_t count)
{
    uint64_t sum = (heap->key ^ (uintptr_t)batch) + batch->count * batch->size;
    for (size_t i = 0; i + 1 < count; i++)
        sum = 3 * sum + (uintptr_t)batch->others[i];
    return sum;
}

static size_t room_in(size_t size)
{
    return size_min((size - sizeof(Batch)) / sizeof(void *) + 1, BATCH_MAX);
}

bool remote_send(Heap *heap, void **blocks, size_t count, size_t size)
{
    Remote *remote = &heap->remote;
    ptrdiff_t bytes = (ptrdiff_t)(count * size);
    for (size_t sent; count; blocks += sent, count -= sent) {
        Batch *batch = blocks[0];
        sent = size_min(count, room_in(size));
        batch->count = sent;
        batch->size = size;
        for (size_t i = 1; i < sent; i++)
            batch->others[i - 1] = blocks[i];
        uint64_t sum = sum_of(heap, batch, sent);
        void *top = LOAD(remote->batches);
        do {
            batch->next = top;
            batch->check = sum ^ (uintptr_t)top;
            /* The release pairs with the acquire in remote_receive. */
        } while (!__atomic_compare_exchange_n(&remote->batches, &top, batch, true, __ATOMIC_RELEASE,
                                              __ATOMIC_RELAXED));
    }
    return __atomic_add_fetch(&remote->bytes, bytes, __ATOMIC_RELAXED) >
           (ptrdiff_t)(IDLE_NEGLIGIBLE + LOAD(remote->allowance));
}

size_t remote_receive(Heap *heap, void (*take_back)(Heap *heap, void **blocks, size_t count))
{
    ASSERT(lock_is_taken(&heap->lock));
    Remote *remote = &heap->remote;
    size_t bytes = 0;
    for (Batch *batch = __atomic_exchange_n(&remote->batches, NULL, __ATOMIC_ACQUIRE), *next; batch;
         batch = next) {
        size_t count = batch->count;
        next = batch->next;
        if (count - 1 >= BATCH_MAX ||
            batch->check != (sum_of(heap, batch, count) ^ (uintptr_t)next))
            fit_abort(heap, FAULT_CORRUPTION, batch);
        __builtin_prefetch(next);
        bytes += count * batch->size;
        /* A block that was sent twice is then caught, and does not lead round in a circle. */
        batch->count = 0;
        take_back(heap, batch->others, count - 1);
        take_back(heap, &(void *){batch}, 1);
    }
    __atomic_sub_fetch(&remote->bytes, (ptrdiff_t)bytes, __ATOMIC_RELAXED);
    return bytes;
}
