/* Structures that are built up piece by piece, used, and dropped whole. */
#include "bench/workloads/workload.h"

enum { CHILDREN_MAX = 6 };

/* A node is a mark, its children's addresses, and the mark again. A leaf's text is a block of its
 * own, as in a parser's tree; the link to it has its lowest bit set. */
static uint64_t *tree_build(Worker *worker, size_t nodes)
{
    size_t below = nodes - 1, children = 2 + random_below(worker, CHILDREN_MAX - 1);
    if (children > below)
        children = below;
    size_t links = children ? children : 1, size = (links + 2) * sizeof(uint64_t);
    uint64_t *node = block_new_partial(worker, size, sizeof *node);
    if (children == 0)
        node[1] = (uintptr_t)block_new(worker, 8 + random_below(worker, 40)) | 1;
    for (size_t i = 0; i < children; i++) {
        size_t share = below / (children - i);
        node[1 + i] = (uintptr_t)tree_build(worker, share);
        below -= share;
    }
    return node;
}

static void tree_delete(Worker *worker, uint64_t *node)
{
    size_t last = mark_last_word(mark_size(node[0]));
    block_read(worker, node);
    node[last] = 0; /* so that a node that was handed out twice fails its second check */
    for (size_t i = 1; i < last; i++) {
        if (node[i] & 1)
            block_delete(worker, (uint64_t *)(uintptr_t)(node[i] - 1));
        else
            tree_delete(worker, (uint64_t *)(uintptr_t)node[i]);
    }
    free(node);
}

/* Trees of up to work.live nodes. Each is built while the one before it is still held. */
void run_trees(Work work)
{
    Worker worker = worker_start(17);
    uint64_t *held = tree_build(&worker, 1);
    for (size_t done = 0; done < work.steps;) {
        size_t nodes = work.live - random_below(&worker, work.live - work.live / 4);
        uint64_t *built = tree_build(&worker, nodes);
        tree_delete(&worker, held);
        held = built;
        done += nodes;
    }
    tree_delete(&worker, held);
    worker_retire(worker);
}

/* One string at a time grows to between 256 bytes and 256 KiB, with a realloc to its exact length
 * for each piece of 8 to 64 bytes. The last work.live strings are kept. */
void run_append(Work work)
{
    Worker worker = worker_start(18);
    uint64_t **kept = slots_map(work.live);
    for (size_t done = 0, strings = 0; done < work.steps; strings++) {
        size_t goal = size_heavy_tail(&worker, 32, 10), length = 0;
        uint64_t *words = NULL, mark = worker.random << 32;
        do {
            size_t longer = length + 1 + random_below(&worker, 8);
            words = must(realloc(words, longer * sizeof *words));
            if (length > 0 && (words[0] != mark || words[length - 1] != mark))
                workload_fail("a string did not hold its text as it grew");
            while (length < longer)
                words[length++] = mark;
            done++;
        } while (length < goal);
        mark |= length * sizeof *words;
        worker.written += words[0] = words[length - 1] = mark;
        uint64_t **slot = &kept[strings % work.live];
        block_delete(&worker, *slot);
        *slot = words;
    }
    slots_clear(&worker, kept, work.live);
    worker_retire(worker);
}
