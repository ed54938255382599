#include "src/index/smallest.h"

#include <string.h>

static size_t nodes_above(size_t entries)
{
    return align_up(entries, 1U << SIZES_FAN_SHIFT) >> SIZES_FAN_SHIFT;
}

static void rebuild_level(SizesNode *level, SizesNode *below, size_t nodes_below)
{
    for (size_t node = 0; node < nodes_below; node++)
        for (unsigned size = 0; size < SMALL_SIZES; size++)
            if (below[node][size])
                level[node >> SIZES_FAN_SHIFT][size] |= bit_at(node);
}

bool sizes_reserve(Sizes *sizes, size_t leaf_count)
{
    if (leaf_count <= sizes->leaf_count)
        return true;
    size_t total = 0, old_bytes = sizes->table.bytes;
    for (size_t nodes = leaf_count; nodes > 1; total += nodes)
        nodes = nodes_above(nodes);
    if (!treap_reserve(&sizes->large, leaf_count) ||
        !table_reserve(&sizes->table, total * sizeof(SizesNode)))
        return false;

    /* The lowest level keeps its place; the others are built again behind it. */
    SizesNode *at = sizes->table.at;
    size_t used = nodes_above(sizes->leaf_count);
    memset(at + used, 0, old_bytes - used * sizeof(SizesNode));
    sizes->levels[0] = at;
    sizes->height = 1;
    for (size_t nodes = nodes_above(leaf_count); nodes > 1; nodes = nodes_above(nodes)) {
        rebuild_level(at + nodes, at, used);
        at += nodes;
        used = nodes_above(used);
        sizes->levels[sizes->height++] = at;
    }
    sizes->leaf_count = leaf_count;
    return true;
}

void sizes_each(const Sizes *sizes, Granule least, HoleVisitor *visit, void *context)
{
    uint64_t key = sizes_key(least, 0);
    if (sizes->held >= key && sizes->held != TREAP_NONE)
        visit(context, sizes_hole(sizes->held));
    for (; (key = treap_ceiling(&sizes->large, key)) != TREAP_NONE; key++)
        visit(context, sizes_hole(key));
}
