/* A small number for each live block, used again once it is freed: a replay needs only an array. */
#ifndef FITALLOC_CLI_REPLAY_SLOTS_H
#define FITALLOC_CLI_REPLAY_SLOTS_H

#include "src/base.h"

/* All zero is a fresh start. */
typedef struct {
    uint32_t made;
    uint32_t *spare;
    size_t spare_count, spare_capacity;
} Slots;

/* False if memory ran out. */
bool slots_take(Slots *slots, uint32_t *slot);
void slots_return(Slots *slots, uint32_t slot);
void slots_clear(Slots *slots);

#endif
