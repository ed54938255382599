#include "src/index/smallest.h"

#include <string.h>

static size_t nodes_above(size_t entries)
{
    return align_up(entries, 1U << SMALLEST_FAN_SHIFT) >> SMALLEST_FAN_SHIFT;
}

static void rebuild_level(SmallestNode *level, SmallestNode *below, size_t nodes_below)
{
    for (size_t node = 0; node < nodes_below; node++)
        for (unsigned size = 0; size < SMALL_SIZES; size++)
            if (below[node][size])
                level[node >> SMALLEST_FAN_SHIFT][size] |= bit_at(node);
}

bool smallest_reserve(Smallest *smallest, size_t leaf_count)
{
    ASSERT(is_power_of_two(leaf_count));
    if (leaf_count <= smallest->leaf_count)
        return true;
    size_t total = 0, old_bytes = smallest->table.bytes;
    for (size_t nodes = leaf_count; nodes > 1; total += nodes)
        nodes = nodes_above(nodes);
    if (!treap_reserve(&smallest->large, leaf_count) ||
        !table_reserve(&smallest->table, total * sizeof(SmallestNode)))
        return false;

    /* The lowest level stays at the start of the table, and the others are rebuilt after it. */
    SmallestNode *at = smallest->table.at;
    size_t used = nodes_above(smallest->leaf_count);
    memset(at + used, 0, old_bytes - used * sizeof(SmallestNode));
    smallest->levels[0] = at;
    smallest->height = 1;
    for (size_t nodes = nodes_above(leaf_count); nodes > 1; nodes = nodes_above(nodes)) {
        rebuild_level(at + nodes, at, used);
        at += nodes;
        used = nodes_above(used);
        smallest->levels[smallest->height++] = at;
    }
    smallest->leaf_count = leaf_count;
    return true;
}

void smallest_each(const Smallest *smallest, Granule least, HoleVisitor *visit, void *context)
{
    ASSERT(least >= SMALL_SIZES);
    uint64_t key = smallest_key(least, 0);
    if (smallest->newest_large >= key && smallest->newest_large != TREAP_NONE)
        visit(context, smallest_hole(smallest->newest_large));
    for (; (key = treap_ceiling(&smallest->large, key)) != TREAP_NONE; key++)
        visit(context, smallest_hole(key));
}
