/* One of the pool policy's bins, refilled by malloc. */
#include "policies/wrappers/include/frac_heap.h"

#include "policies/pool/bin.h"
#include "src/index/treap.h"

#include <stdio.h>
#include <stdlib.h>

typedef union Block {
    fraction value;
    union Block *next; /* mirrors the bin, and is never read */
} Block;

enum { BATCH_BLOCKS = 10, BATCH_BYTES = BATCH_BLOCKS * sizeof(Block) };

static bool ready;
static Table slots;
static SlotAddress top;
/* What malloc returned. It is never freed, and a leak checker must find it here. */
static Table batches;
static size_t batch_count;
/* To check a freed pointer: the last byte of each batch, and the start of each block in use. */
static Treap batch_ends = {.least = TREAP_NONE}, live = {.least = TREAP_NONE};

static uint64_t key_of(const void *address)
{
    return TREAP_KEY_MIN + (uintptr_t)address;
}

static _Noreturn void fail(const char *cause)
{
    printf("\nError: %s\n", cause);
    exit(EXIT_FAILURE);
}

static size_t list_length(void)
{
    return bin_count(&top, (SlotAddress)slots.at);
}

static Block *list_at(size_t place)
{
    return ((Block **)slots.at)[place];
}

static void list_add(Block *block)
{
    block->next = list_length() ? list_at(list_length() - 1) : NULL;
    bin_push(&top, top, block);
}

/* Room for every block, so that del_frac cannot run out. It doubles, to be rare. */
static bool records_reserve(size_t batches_wanted)
{
    size_t room = (size_t)2 << bit_highest(batches_wanted), blocks = room * BATCH_BLOCKS;
    if (blocks > UINT32_MAX || !table_reserve(&slots, blocks * sizeof(void *)))
        return false;
    top = (SlotAddress)slots.at; /* the list is empty, and its slots may have moved */
    return table_reserve(&batches, room * sizeof(void *)) && treap_reserve(&batch_ends, room) &&
           treap_reserve(&live, blocks);
}

static void list_refill(void)
{
    Block *batch = malloc(BATCH_BYTES);
    printf("\nCalled malloc(%d): Returned 0x%zx\n\n", BATCH_BYTES, (size_t)batch);
    if (!batch || !records_reserve(batch_count + 1))
        fail("No more memory space left for allocation!");
    ((Block **)batches.at)[batch_count++] = batch;
    treap_add(&batch_ends, key_of(batch) + BATCH_BYTES - 1);
    for (size_t i = BATCH_BLOCKS; i--;)
        list_add(&batch[i]);
}

/* Exits unless the key is that of a live block. */
static void require_live(uint64_t key)
{
    uint64_t last = key < TREAP_KEY_MIN ? TREAP_NONE : treap_ceiling(&batch_ends, key);
    if (last == TREAP_NONE || last - key >= BATCH_BYTES)
        fail("del_frac() issued on a foreign pointer, which new_frac() did not return.");
    if ((last + 1 - key) % sizeof(Block))
        fail("del_frac() issued on a misaligned pointer, which is inside a block.");
    if (treap_ceiling(&live, key) != key)
        fail("del_frac() issued on a block that is already free.");
}

void init_heap(void)
{
    ready = true;
    top = (SlotAddress)slots.at;
}

fraction *new_frac(void)
{
    if (!ready)
        return NULL;
    if (!list_length())
        list_refill();
    Block *block = *(Block **)bin_pop(&top);
    treap_add(&live, key_of(block));
    return &block->value;
}

void del_frac(fraction *frac)
{
    if (!frac) {
        printf("\nError: del_frac() issued on NULL pointer.\n");
        return;
    }
    require_live(key_of(frac));
    treap_remove(&live, key_of(frac));
    list_add((Block *)frac);
}

void dump_heap(void)
{
    printf("\n**** BEGIN HEAP DUMP ****\n\n");
    if (!list_length())
        printf("Free list is empty\n");
    for (size_t i = list_length(); i--;)
        printf("    0x%zx\n", (size_t)list_at(i));
    printf("\n**** END HEAP DUMP ****\n\n");
}
