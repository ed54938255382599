/* An ordered set of 64-bit keys: a treap for each half of a power of two, so each stays shallow. */
#ifndef FITALLOC_TREAP_H
#define FITALLOC_TREAP_H

#include "src/os/table.h"

/* Keys lie between these. */
#define TREAP_KEY_MIN ((uint64_t)1 << 32)
#define TREAP_NONE UINT64_MAX

typedef struct {
    uint64_t key;
    uint32_t child[2]; /* lower and higher; node 0 stands for none */
} TreapNode;

typedef struct {
    uint64_t least; /* or TREAP_NONE */
    uint64_t nonempty;
    uint32_t roots[64];
    uint32_t made, spare; /* spare nodes are chained through child[0] */
    Table nodes;
} Treap;

#define TREAP_EMPTY ((Treap){.least = TREAP_NONE})

/* Room for `count` keys, so that adding cannot fail. */
bool treap_reserve(Treap *treap, size_t count);
void treap_add(Treap *treap, uint64_t key);
void treap_remove(Treap *treap, uint64_t key);
/* The least key that is `key` or more, or TREAP_NONE. */
uint64_t treap_ceiling(const Treap *treap, uint64_t key);

#endif
