#include "cli/replay/read/names.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { FIRST_CAPACITY = 64 };

static size_t home_of(const Names *names, uint64_t key)
{
    return bits_mix(key) & (names->capacity - 1);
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

/* The usual size. Where it is another, the advice just has less effect. */
#define HUGE_PAGE (2 * MIB)

/* Lookups land anywhere, so with small pages a large table costs a TLB miss for each. */
static Name *entries_make(size_t capacity)
{
    size_t bytes = capacity * sizeof(Name);
    if (bytes < HUGE_PAGE)
        return calloc(1, bytes);
    Name *table = aligned_alloc(HUGE_PAGE, bytes);
    if (!table)
        return NULL;
    madvise(table, bytes, MADV_HUGEPAGE);
    return memset(table, 0, bytes);
}

static bool entries_grow(Names *names)
{
    size_t old_capacity = names->capacity, capacity = size_max(2 * old_capacity, FIRST_CAPACITY);
    Name *old = names->table, *table = entries_make(capacity);
    if (!table)
        return false;
    names->table = table;
    names->capacity = capacity;
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].used)
            *probe(names, old[i].key) = old[i];
    free(old);
    return true;
}

Name *names_add(Names *names, uint64_t key, bool *added)
{
    if (2 * names->count >= names->capacity && !entries_grow(names))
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

void names_clear(Names *names)
{
    free(names->table);
    *names = (Names){0};
}
