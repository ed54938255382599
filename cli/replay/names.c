#include "cli/replay/names.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { FIRST_CAPACITY = 64, HUGE_PAGE_BYTES = 2 << 20 };

/* Two rounds, because addresses come in strides that one multiplication can leave clustered. */
static size_t home_of(const Names *names, uint64_t key)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t mixed = key * golden_ratio;
    mixed = (mixed ^ mixed >> 32) * golden_ratio;
    return (size_t)(mixed >> 32) & (names->capacity - 1);
}

/* The entry for `key`, or the unused one where it would go. */
static Name *probe(const Names *names, uint64_t key)
{
    size_t at = home_of(names, key);
    while (names->table[at].used && names->table[at].key != key)
        at = (at + 1) & (names->capacity - 1);
    return &names->table[at];
}

Name *names_find(const Names *names, uint64_t key)
{
    Name *name = names->table ? probe(names, key) : NULL;
    return name && name->used ? name : NULL;
}

void names_prefetch(const Names *names, uint64_t key)
{
    if (names->table)
        __builtin_prefetch(&names->table[home_of(names, key)]);
}

static size_t doubled(size_t capacity)
{
    return capacity ? 2 * capacity : FIRST_CAPACITY;
}

/* Lookups land anywhere, so with small pages a large table costs a TLB miss for each. */
static Name *table_make(size_t capacity)
{
    size_t bytes = capacity * sizeof(Name);
    if (bytes < HUGE_PAGE_BYTES)
        return calloc(1, bytes);
    Name *table = aligned_alloc(HUGE_PAGE_BYTES, bytes);
    if (!table)
        return NULL;
    madvise(table, bytes, MADV_HUGEPAGE);
    return memset(table, 0, bytes);
}

static bool table_grow(Names *names)
{
    Name *old = names->table, *table = table_make(doubled(names->capacity));
    if (!table)
        return false;
    size_t old_capacity = names->capacity;
    names->table = table;
    names->capacity = doubled(old_capacity);
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].used)
            *probe(names, old[i].key) = old[i];
    free(old);
    return true;
}

Name *names_add(Names *names, uint64_t key, bool *added)
{
    if (2 * names->count >= names->capacity && !table_grow(names))
        return NULL;
    Name *name = probe(names, key);
    *added = !name->used;
    if (*added) {
        *name = (Name){.key = key, .used = true};
        names->count++;
    }
    return name;
}

/* Closes the gap by moving later entries back, so that no tombstones build up. */
void names_remove(Names *names, Name *name)
{
    size_t mask = names->capacity - 1, gap = (size_t)(name - names->table);
    for (size_t at = (gap + 1) & mask; names->table[at].used; at = (at + 1) & mask) {
        size_t from_home = (at - home_of(names, names->table[at].key)) & mask;
        if (from_home >= ((at - gap) & mask)) {
            names->table[gap] = names->table[at];
            gap = at;
        }
    }
    names->table[gap].used = false;
    names->count--;
}

bool names_take_slot(Names *names, uint32_t *slot)
{
    if (names->spare_count > 0) {
        *slot = names->spare_slots[--names->spare_count];
        return true;
    }
    /* Room for every slot is made here, so that returning one cannot fail. */
    if (names->slots == names->spare_capacity) {
        size_t capacity = doubled(names->spare_capacity);
        uint32_t *spare = reallocarray(names->spare_slots, capacity, sizeof *spare);
        if (!spare)
            return false;
        names->spare_slots = spare;
        names->spare_capacity = capacity;
    }
    *slot = names->slots++;
    return true;
}

void names_return_slot(Names *names, uint32_t slot)
{
    names->spare_slots[names->spare_count++] = slot;
}

void names_clear(Names *names)
{
    free(names->table);
    free(names->spare_slots);
    *names = (Names){0};
}
