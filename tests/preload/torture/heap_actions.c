/* The actions that only use the heap. Any thread may take them. */
#include "tests/preload/torture/torture.h"

#include <sys/mman.h>

static Block *any_held(Actor *actor)
{
    return &actor->held[draw(actor, COUNT_OF(actor->held))];
}

void replace_blocks(Actor *actor)
{
    for (uint64_t steps = 1 + draw(actor, 300); steps > 0; steps--) {
        Block *block = any_held(actor);
        if (draw(actor, 4)) {
            block_free(block);
            *block = block_new(actor, draw_size(actor));
        } else {
            block_resize(actor, block, draw_size(actor));
        }
    }
}

/* Spends its time in the fast paths, where two threads that shared a cache would collide. */
void hammer_one_size(Actor *actor)
{
    size_t size = 16 * (1 + draw(actor, 3));
    Block blocks[8];
    for (uint64_t rounds = draw(actor, 1000); rounds > 0; rounds--) {
        for (size_t i = 0; i < COUNT_OF(blocks); i++)
            blocks[i] = block_stamp(actor, malloc(size), 8);
        for (size_t i = 0; i < COUNT_OF(blocks); i++)
            block_free(&blocks[i]);
    }
}

void hand_blocks_over(Actor *actor)
{
    size_t one_size = draw(actor, 2) ? 1 + draw(actor, 2 * KIB) : 0;
    for (uint64_t steps = 1 + draw(actor, 600); steps > 0; steps--) {
        Block block = block_new(actor, one_size ? one_size : draw_size(actor));
        shelf_swap(actor, &block);
        if (!draw(actor, 8))
            block_resize(actor, &block, draw_size(actor));
        block_free(&block);
    }
}

void grow_a_block(Actor *actor)
{
    Block *block = any_held(actor);
    size_t limit = 4 * KIB << draw(actor, 12);
    for (size_t size = 1; size < limit; size += 1 + draw(actor, size))
        block_resize(actor, block, size);
    block_resize(actor, block, draw_size(actor));
}

/*
 * Allocates `bytes` in blocks of about one size, and frees them forwards, backwards or scattered.
 * A few survive on the shelf or with the actor, in slabs that are otherwise empty.
 */
static void run_phase(Actor *actor, size_t bytes, size_t size, size_t survivor_gap)
{
    /* The prime is above any count, so that each of these steps visits every block. */
    enum { COUNT_MAX = 8000, PRIME = 10007 };
    size_t count = size_min(1 + bytes / size, COUNT_MAX),
           spread = draw(actor, 2) ? 1 : size / 4 + 1;
    Block *blocks = mmap(NULL, count * sizeof *blocks, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(blocks != MAP_FAILED);
    for (size_t i = 0; i < count; i++)
        blocks[i] = block_new(actor, size + draw(actor, spread));
    size_t step = (size_t[]){1, count - 1, PRIME}[draw(actor, 3)];
    for (size_t i = 0; i < count; i++) {
        Block *block = &blocks[i * step % count];
        if (survivor_gap && !draw(actor, survivor_gap)) {
            Block *place = any_held(actor), displaced = *place;
            *place = *block;
            *block = displaced;
            shelf_swap(actor, block);
        }
        block_free(block);
    }
    CHECK(munmap(blocks, count * sizeof *blocks) == 0);
}

void free_a_burst(Actor *actor)
{
    size_t bytes = 256 * KIB << draw(actor, draw(actor, 8) ? 5 : 9);
    run_phase(actor, bytes, 1 + draw(actor, (size_t)64 << draw(actor, 15)), draw(actor, 2) * 500);
}

void drift_in_size(Actor *actor)
{
    size_t size = 16 + draw(actor, (size_t)64 << draw(actor, 8)), gap = 4 << draw(actor, 6);
    bool upwards = draw(actor, 3);
    for (uint64_t phases = 2 + draw(actor, 4); phases > 0; phases--) {
        run_phase(actor, 128 * KIB << draw(actor, 5), size, gap);
        size = upwards ? size + 16 + draw(actor, size) : 1 + size / 2 + draw(actor, size / 3 + 1);
    }
}

/* In a long run, some sleeps outlast the delays after which free memory goes back. */
void sleep_on_full_caches(Actor *actor)
{
    Block blocks[12];
    for (size_t size = 8; size < 100 * KIB; size += 8 + draw(actor, size)) {
        for (size_t i = 0; i < COUNT_OF(blocks); i++)
            blocks[i] = block_new(actor, size);
        for (size_t i = 0; i < COUNT_OF(blocks); i++)
            block_free(&blocks[i]);
    }
    usleep(draw(actor, is_long_run() && !draw(actor, 200) ? 2500000 : 5000));
    replace_blocks(actor);
}

void trim_the_heap(Actor *actor)
{
    if (draw(actor, 4))
        trim();
    else
        CHECK(mallinfo2().arena < 64 * GIB);
}
