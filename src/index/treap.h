/*
 * An ordered set of 64-bit keys. A treap is a binary search tree that random priorities keep
 * balanced. The keys are divided among 64 treaps, two for each power of two, to keep them shallow.
 */
#ifndef FITALLOC_INDEX_TREAP_H
#define FITALLOC_INDEX_TREAP_H

#include "src/os/table.h"

/* A key is at least TREAP_KEY_MIN, and less than TREAP_NONE. */
#define TREAP_KEY_MIN ((uint64_t)1 << 32)
#define TREAP_NONE UINT64_MAX

typedef struct {
    uint64_t key;
    uint32_t child[2]; /* lower and higher; node 0 stands for none */
} TreapNode;

typedef struct {
    uint64_t least;    /* the least key, or TREAP_NONE */
    uint64_t nonempty; /* bit i says that roots[i] has a node */
    uint32_t roots[64];
    uint32_t made;  /* the highest node number that was ever used */
    uint32_t spare; /* a list of the unused nodes, linked through child[0] */
    Table nodes;
} Treap;

#define TREAP_EMPTY ((Treap){.least = TREAP_NONE})

/* Makes room for `count` keys, so that adding cannot fail. False when memory ends. */
bool treap_reserve(Treap *treap, size_t count);
void treap_add(Treap *treap, uint64_t key);
/* The key must be in the set. */
void treap_remove(Treap *treap, uint64_t key);
/* The least key that is `key` or more, or TREAP_NONE. */
uint64_t treap_ceiling(const Treap *treap, uint64_t key);

#endif
