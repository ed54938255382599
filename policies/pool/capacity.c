#include "policies/pool/capacity.h"

#include <string.h>

/*
 * A bin starts small and doubles with use. Blocks that stream one way need only a fair batch;
 * a bin that keeps turning from empty to full may hold much more, as that ends its misses.
 */
#define BIN_BYTES_FIRST (4 * KIB)
#define BIN_BYTES_STREAMING (16 * KIB)
#define BIN_BYTES_TURNING (256 * KIB)
enum { CAPACITY_MIN = 2 };

/* Addresses for the slots of bins that have grown. Once they run out, bins stay as they are. */
#define GROWN_SLOTS (64 * KIB)

static void **deal_slots(Capacities *capacities, size_t count, bool first)
{
    if (first)
        return capacities->first_slots + (capacities->first_used += count) - count;
    if (capacities->grown_used + count > GROWN_SLOTS ||
        !table_reserve(&capacities->grown_slots, GROWN_SLOTS * sizeof(void *)))
        return NULL;
    return (void **)capacities->grown_slots.at + (capacities->grown_used += count) - count;
}

static void set_capacity(Capacities *capacities, Bin *bin, BinHistory *history, size_t capacity)
{
    if (capacity > history->reserved) {
        void **slots = deal_slots(capacities, capacity, !history->reserved);
        if (!slots)
            return;
        if (bin->count)
            memcpy(slots, bin->slots, bin->count * sizeof *slots);
        PUBLISH(bin->slots, slots);
        history->reserved = (uint16_t)capacity;
    }
    bin->capacity = (uint32_t)capacity;
}

static size_t first_capacity(size_t size)
{
    size_t capacity = CAPACITY_FIRST;
    while (capacity > CAPACITY_MIN && capacity * size > BIN_BYTES_FIRST)
        capacity /= 2;
    return capacity;
}

void capacity_grow(Capacities *capacities, Bin *bin, unsigned class)
{
    BinHistory *history = &capacities->history[class];
    size_t capacity = bin->capacity, size = classes[class].size;
    size_t most = history->turns == TURNS_TO_GROW ? BIN_BYTES_TURNING : BIN_BYTES_STREAMING;
    history->misses = 0;
    if (!capacity) {
        set_capacity(capacities, bin, history, first_capacity(size));
    } else if (2 * capacity * size <= most) {
        set_capacity(capacities, bin, history, 2 * capacity);
        history->turns = 0;
    }
}

/* A bin that is still busy soon grows back. */
void capacity_decay(Bin *bin)
{
    if (bin->capacity > CAPACITY_MIN)
        bin->capacity /= 2;
}

void capacities_reset(Capacities *capacities)
{
    memset(capacities->history, 0, sizeof capacities->history);
    capacities->first_used = capacities->grown_used = 0;
}

void capacities_close(Capacities *capacities)
{
    table_close(&capacities->grown_slots);
}
