/* How many blocks each of a thread's bins may hold, and the slots that they are held in. */
#ifndef FITALLOC_POOL_CAPACITY_H
#define FITALLOC_POOL_CAPACITY_H

#include "policies/pool/bin.h"
#include "policies/pool/classes.h"
#include "src/os/table.h"

#define CAPACITY_FIRST 32
enum { MISSES_TO_GROW = 4, TURNS_TO_GROW = 16 };

typedef struct {
    uint16_t reserved; /* slots */
    uint8_t misses, turns;
    bool overflowed; /* the last miss was a free */
} BinHistory;

typedef struct {
    BinHistory history[CLASS_COUNT];
    /* Slots are dealt out in order, so that a thread touches only what it uses. */
    size_t first_used, grown_used;
    Table grown_slots;
    void *first_slots[CLASS_COUNT * CAPACITY_FIRST];
} Capacities;

/* Gives the bin its first slots, or doubles them if its history allows. */
void capacity_grow(Capacities *capacities, Bin *bin, unsigned class);

/* The bin of `class` was found empty, or full if `overflowed`. It may grow for that. */
INLINE void capacity_note_miss(Capacities *capacities, Bin *bin, unsigned class, bool overflowed)
{
    BinHistory *history = &capacities->history[class];
    history->turns += history->overflowed != overflowed && history->turns < TURNS_TO_GROW;
    history->overflowed = overflowed;
    if (!bin->capacity || ++history->misses >= MISSES_TO_GROW)
        capacity_grow(capacities, bin, class);
}

/* Of an empty bin, once an interval. */
void capacity_decay(Bin *bin);
/* Takes back every slot. The bins must be all zeros again. */
void capacities_reset(Capacities *capacities);
void capacities_close(Capacities *capacities);

#endif
