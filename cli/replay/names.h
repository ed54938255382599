/* Maps the name that a trace gives a live block (an address or an id) to a slot: a small number
 * that is used again once the block is freed, so that a replay needs only an array. */
#ifndef FITALLOC_CLI_REPLAY_NAMES_H
#define FITALLOC_CLI_REPLAY_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    uint32_t slot;
    bool used;
    bool null; /* the name stands for a null pointer, and has no slot */
} Name;

/* All zero is an empty map. */
typedef struct {
    Name *table; /* linear probing, at most half full */
    size_t capacity, count;
    uint32_t *spare_slots;
    size_t spare_capacity, spare_count;
    uint32_t slots; /* ever handed out */
} Names;

/* Entries are valid until the next add or remove. */
Name *names_find(const Names *names, uint64_t key);
/* Starts to load the entry for `key` into the cache. */
void names_prefetch(const Names *names, uint64_t key);
/* Finds or adds `key`, and says which in `*added`. Returns NULL if memory ran out. */
Name *names_add(Names *names, uint64_t key, bool *added);
void names_remove(Names *names, Name *name);

/* Returns false if memory ran out. */
bool names_take_slot(Names *names, uint32_t *slot);
void names_return_slot(Names *names, uint32_t slot);

void names_clear(Names *names);

#endif
