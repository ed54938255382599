#include "src/index/treap.h"

/* Which of the treaps a key belongs in, by its highest bit and the bit below that. */
static unsigned root_of(uint64_t key)
{
    ASSERT(key >= TREAP_KEY_MIN);
    unsigned top = bit_highest(key);
    return 2 * (top - bit_highest(TREAP_KEY_MIN)) + bit_is_set(key, top - 1);
}

/* A node's priority is a hash of its number, so it takes no room and is the same on every run. */
static uint32_t priority(uint32_t node)
{
    uint32_t mixed = node * 0x9e3779b1U;
    return (mixed ^ mixed >> 15) * 0x85ebca6bU;
}

bool treap_reserve(Treap *treap, size_t count)
{
    return table_reserve(&treap->nodes, (count + 1) * sizeof(TreapNode));
}

void treap_add(Treap *treap, uint64_t key)
{
    TreapNode *nodes = treap->nodes.at;
    uint32_t added = treap->spare ? treap->spare : ++treap->made;
    if (treap->spare)
        treap->spare = nodes[added].child[0];
    ASSERT((added + 1) * sizeof(TreapNode) <= treap->nodes.bytes);
    nodes[added].key = key;
    treap->least = key < treap->least ? key : treap->least;
    treap->nonempty |= bit_at(root_of(key));

    uint32_t *link = &treap->roots[root_of(key)];
    while (*link && priority(*link) > priority(added))
        link = &nodes[*link].child[nodes[*link].key < key];

    /* The new node takes this subtree's place, and the subtree is split into its two children. */
    uint32_t *sides[2] = {&nodes[added].child[0], &nodes[added].child[1]};
    uint32_t rest = *link;
    *link = added;
    while (rest) {
        bool higher = nodes[rest].key > key;
        *sides[higher] = rest;
        sides[higher] = &nodes[rest].child[!higher];
        rest = *sides[higher];
    }
    *sides[0] = *sides[1] = 0;
}

void treap_remove(Treap *treap, uint64_t key)
{
    TreapNode *nodes = treap->nodes.at;
    uint32_t *root = &treap->roots[root_of(key)], *link = root;
    while (nodes[*link].key != key) {
        ASSERT(*link);
        link = &nodes[*link].child[nodes[*link].key < key];
    }

    /* The node's two subtrees are merged, by priority, into one that takes its place. */
    uint32_t removed = *link;
    uint32_t sides[2] = {nodes[removed].child[0], nodes[removed].child[1]};
    while (sides[0] && sides[1]) {
        bool higher = priority(sides[1]) > priority(sides[0]);
        *link = sides[higher];
        link = &nodes[sides[higher]].child[!higher];
        sides[higher] = *link;
    }
    *link = sides[0] | sides[1];
    nodes[removed].child[0] = treap->spare;
    treap->spare = removed;

    if (!*root)
        treap->nonempty &= ~bit_at(root_of(key));
    if (key == treap->least)
        treap->least = treap_ceiling(treap, key);
}

uint64_t treap_ceiling(const Treap *treap, uint64_t key)
{
    const TreapNode *nodes = treap->nodes.at;
    uint64_t found = TREAP_NONE;
    /* If the key's own treap has no key that large, the answer is the next treap's least. */
    uint64_t roots = treap->nonempty & -bit_at(root_of(key));
    for (; roots && found == TREAP_NONE; roots &= roots - 1)
        for (uint32_t node = treap->roots[bit_lowest(roots)]; node;) {
            bool too_low = nodes[node].key < key;
            found = too_low ? found : nodes[node].key;
            node = nodes[node].child[too_low];
        }
    return found;
}
