#include "preload/observe/sampling/stack_cache.h"

#include "preload/observe/sampling/bump.h"

#include <string.h>

enum { ENTRIES = 4096 };

/* `check` is the address's hash xor both words. An entry that a race has torn fails it. */
typedef struct {
    uint64_t check, words[2];
} Entry;

_Static_assert(sizeof(FrameRule) == sizeof(uint64_t[2]), "a rule is two words");

static Entry *entries;

bool stack_cache_open(void)
{
    if (!entries)
        entries = bump_table(ENTRIES * sizeof *entries);
    return entries;
}

bool stack_cache_find(uintptr_t address, FrameRule *rule)
{
    uint64_t hash = bits_mix(address);
    const Entry *entry = &entries[hash % ENTRIES];
    uint64_t words[] = {LOAD(entry->words[0]), LOAD(entry->words[1])};
    memcpy(rule, words, sizeof words);
    return (LOAD(entry->check) ^ words[0] ^ words[1]) == hash;
}

void stack_cache_put(uintptr_t address, FrameRule rule)
{
    uint64_t hash = bits_mix(address), words[2];
    Entry *entry = &entries[hash % ENTRIES];
    memcpy(words, &rule, sizeof words);
    STORE(entry->words[0], words[0]);
    STORE(entry->words[1], words[1]);
    STORE(entry->check, hash ^ words[0] ^ words[1]);
}
