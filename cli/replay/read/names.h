/* Maps the name that a trace gives a live block, an address or an id, to its slot. */
#ifndef FITALLOC_CLI_REPLAY_NAMES_H
#define FITALLOC_CLI_REPLAY_NAMES_H

#include "src/base.h"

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
} Names;

/* Entries are valid until the next add or remove. */
Name *names_find(const Names *names, uint64_t key);
/* Starts to load the entry for `key` into the cache. */
void names_prefetch(const Names *names, uint64_t key);
/* Finds or adds `key`, and says which in `*added`. Returns NULL if memory ran out. */
Name *names_add(Names *names, uint64_t key, bool *added);
void names_remove(Names *names, Name *name);

void names_clear(Names *names);

#endif
