/*
 * Blocks with a mapping of their own. They are listed in a hash table that takes no lock, so they
 * can be made and freed during a fork.
 */
#ifndef FITALLOC_HEAP_MAPPINGS_H
#define FITALLOC_HEAP_MAPPINGS_H

#include "src/heap/heap.h"

typedef struct {
    size_t key; /* the mapping's address plus its kind; 0 in an empty slot */
    size_t bytes;
    size_t first_bytes; /* before realloc changed them */
} MappingSlot;

/* Every field is atomic. */
typedef struct {
    /*
     * Requests from this size up are mapped. Freeing a mapping raises it, unless mallopt has fixed
     * it: a program that does so once will do it again, and the arena saves it the page faults.
     */
    size_t threshold;
    bool is_fixed;
    size_t most; /* mappings that requests may have */
    size_t count, bytes;
    size_t peak_count, peak_bytes;
    MappingSlot *slots;
    size_t longest_probe; /* no mapping lies further than this from its hash */
    HeapSet *set;
} Mappings;

/* What `most` can be raised to. The rest of the table is for calls during a fork. */
#define MAPPINGS_SETTABLE 24000

typedef enum { MAPPING_BLOCK, MAPPING_SIDE_CHUNK } MappingKind;

void mappings_open(Mappings *mappings, HeapSet *set);
void mappings_close(Mappings *mappings);

/* Zeroed memory, or NULL if there can be no further mapping. */
void *mappings_allocate(Mappings *mappings, size_t size, size_t alignment, MappingKind kind);
/* 0 if `block` is not the start of a mapping of that kind. */
size_t mappings_usable(const Mappings *mappings, const void *block, MappingKind kind);
/* False if it is not. */
bool mappings_free(Mappings *mappings, void *block, MappingKind kind);
/* The block's new address; NULL if it cannot be done, and then the old one stands. */
void *mappings_resize(Mappings *mappings, void *block, size_t size);

#endif
