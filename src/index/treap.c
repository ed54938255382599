#include "src/index/treap.h"

static unsigned root_of(uint64_t key)
{
    unsigned top = bit_highest(key);
    return 2 * (top - bit_highest(TREAP_KEY_MIN)) + bit_is_set(key, top - 1);
}

/* From the node's number, so that it takes no room and is the same on every run. */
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
    nodes[added].key = key;
    treap->least = key < treap->least ? key : treap->least;
    treap->nonempty |= bit_at(root_of(key));

    uint32_t *link = &treap->roots[root_of(key)];
    while (*link && priority(*link) > priority(added))
        link = &nodes[*link].child[nodes[*link].key < key];

    /* Split what hung here into the new node's two children. */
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
    while (nodes[*link].key != key)
        link = &nodes[*link].child[nodes[*link].key < key];

    /* Zip the node's two children together in its place. */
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
    /* If the key's own treap has none, the next one's least is it. */
    uint64_t roots = treap->nonempty & -bit_at(root_of(key));
    for (; roots && found == TREAP_NONE; roots &= roots - 1)
        for (uint32_t node = treap->roots[bit_lowest(roots)]; node;) {
            bool too_low = nodes[node].key < key;
            found = too_low ? found : nodes[node].key;
            node = nodes[node].child[too_low];
        }
    return found;
}
