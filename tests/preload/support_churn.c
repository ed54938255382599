/* Workloads that check the contents of their blocks. */
#include "tests/preload/support.h"

static size_t random_below(uint64_t *state, size_t limit)
{
    return bits_mix(++*state) % limit;
}

typedef struct {
    void *block;
    size_t size;
    int byte;
} Slot;

static void slot_renew(Slot *slot, uint64_t *state)
{
    size_t bits = random_below(state, 16) ? 9 : 10 + random_below(state, 10);
    size_t size = 1 + random_below(state, (size_t)1 << bits);
    size_t way = random_below(state, 4);
    CHECK(!slot->block || holds(slot->block, slot->byte, slot->size));
    if (way != 0)
        free(slot->block);
    if (way == 0) {
        slot->block = realloc(slot->block, size);
        CHECK(holds(slot->block, slot->byte, size < slot->size ? size : slot->size));
    } else if (way == 1) {
        slot->block = calloc(1, size);
        CHECK(holds(slot->block, 0, size));
    } else if (way == 2) {
        size_t alignment = (size_t)16 << random_below(state, 9);
        slot->block = memalign(alignment, size);
        CHECK(is_aligned(slot->block, alignment));
    } else {
        slot->block = malloc(size);
    }
    CHECK(is_aligned(slot->block, 16));
    slot->size = malloc_usable_size(slot->block);
    CHECK_SIZE(slot->size, >=, size);
    slot->byte = 1 + (int)random_below(state, 255);
    memset(slot->block, slot->byte, slot->size);
}

void churn(uint64_t seed, size_t steps)
{
    Slot slots[256] = {0};
    while (steps-- > 0)
        slot_renew(&slots[random_below(&seed, COUNT_OF(slots))], &seed);
    for (size_t i = 0; i < COUNT_OF(slots); i++)
        if (slots[i].block)
            free_filled(slots[i].block, slots[i].byte, slots[i].size);
}

void check_calloc_after(void (*between)(void))
{
    static const size_t sizes[] = {48, 5000, 70000, 300000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        size_t size = sizes[i], count = 2 * MIB / size;
        void *below = chain_new(count, size);
        void *survivor = new_filled(size, 0x51);
        chain_free(chain_new(count, size));
        chain_free(below);
        between();
        void *chain = NULL;
        for (size_t made = 0; made < 3 * count; made++) {
            void **block = calloc(1, size);
            CHECK(holds(block, 0, size));
            *block = chain;
            chain = block;
        }
        chain_free(chain);
        free_filled(survivor, 0x51, size);
    }
}
