/* Stamped blocks, and the shelf on which they pass from thread to thread. */
#include "tests/preload/torture/torture.h"

#include <stdatomic.h>

uint64_t draw(Actor *actor, uint64_t limit)
{
    return bits_mix(++actor->random) % limit;
}

size_t draw_size(Actor *actor)
{
    unsigned most_bits = draw(actor, 8) ? 10 : draw(actor, 16) ? 17 : 23;
    size_t power = bit_at(size_min(most_bits, traits.size_bits) - draw(actor, 8));
    /* Classes, pages and thresholds change at about the powers of two. */
    return draw(actor, 8) ? 1 + draw(actor, power) : power - 1 + draw(actor, 3);
}

static void stamp_at(const Block *block, size_t offset)
{
    if (block->size - offset >= sizeof block->stamp)
        __builtin_memcpy(block->bytes + offset, &block->stamp, sizeof block->stamp);
    else
        memcpy(block->bytes + offset, &block->stamp, block->size - offset);
}

/* Checks as much of the stamp as lies below `end`. */
static void check_at(const Block *block, size_t offset, size_t end)
{
    uint64_t found = block->stamp;
    if (offset + sizeof found <= end)
        __builtin_memcpy(&found, block->bytes + offset, sizeof found);
    else if (offset < end)
        memcpy(&found, block->bytes + offset, end - offset);
    if (found != block->stamp)
        fail_at(__FILE__, __LINE__, "the %zu bytes at %p hold %#lx at offset %zu, not %#lx",
                block->size, (void *)block->bytes, found, offset, block->stamp);
}

static size_t last_word(const Block *block)
{
    return align_down(block->size - 1, sizeof block->stamp);
}

/* Most large blocks get a stamp on each page, and some are left almost untouched. */
Block block_stamp(Actor *actor, void *bytes, size_t size)
{
    size_t stride = sizeof(uint64_t);
    if (size > 2 * KIB && draw(actor, size / KIB))
        stride = size < 64 * KIB ? 256 : draw(actor, 3) ? 4 * KIB : MIB;
    Block block = {bytes, size, stride, draw(actor, UINT64_MAX) | 1};
    for (size_t offset = 0; offset < size; offset += stride)
        stamp_at(&block, offset);
    stamp_at(&block, last_word(&block));
    return block;
}

static void check_below(const Block *block, size_t end)
{
    for (size_t offset = 0; offset < end; offset += block->stride)
        check_at(block, offset, end);
    if (end)
        check_at(block, last_word(block), end);
}

void block_check(const Block *block)
{
    check_below(block, block->size);
}

/* Half of the blocks are used up to the size that malloc_usable_size reports. */
static Block adopt(Actor *actor, void *bytes, size_t size)
{
    CHECK(is_aligned(bytes, 16));
    size_t usable = draw(actor, 2) ? malloc_usable_size(bytes) : size;
    CHECK_SIZE(usable, >=, size);
    return block_stamp(actor, bytes, usable);
}

Block block_new(Actor *actor, size_t size)
{
    void *bytes;
    uint64_t way = draw(actor, 32);
    if (way < 4) {
        bytes = calloc(1, size);
        CHECK(holds(bytes, 0, size));
    } else if (way == 4) {
        size_t alignment = (size_t)32 << draw(actor, draw(actor, 32) ? 4 : 17);
        CHECK(posix_memalign(&bytes, alignment, size) == 0 && is_aligned(bytes, alignment));
    } else {
        bytes = malloc(size);
    }
    return adopt(actor, bytes, size);
}

void block_resize(Actor *actor, Block *block, size_t size)
{
    block_check(block);
    CHECK((block->bytes = realloc(block->bytes, size)));
    check_below(block, size_min(block->size, size));
    *block = adopt(actor, block->bytes, size);
}

void block_free(Block *block)
{
    block_check(block);
    errno = EDOM;
    free(block->bytes);
    CHECK(errno == EDOM);
    *block = (Block){0};
}

/* Nobody waits for a place, since its holder may have vanished in a fork. */
static struct {
    atomic_flag is_taken;
    Block block;
} shelf[2048];
static bool shelf_is_closed;

static void swap_at(size_t place, Block *block)
{
    if (shelf_is_closed || atomic_flag_test_and_set(&shelf[place].is_taken))
        return;
    Block found = shelf[place].block;
    shelf[place].block = *block;
    *block = found;
    atomic_flag_clear(&shelf[place].is_taken);
}

void shelf_swap(Actor *actor, Block *block)
{
    swap_at(draw(actor, COUNT_OF(shelf)), block);
}

void shelf_close(void)
{
    shelf_is_closed = true;
}

void shelf_clear(void)
{
    for (size_t place = 0; place < COUNT_OF(shelf); place++) {
        Block block = {0};
        swap_at(place, &block);
        block_free(&block);
    }
}

Actor actor_new(uint64_t seed)
{
    return (Actor){.random = bits_mix(seed)};
}

void actor_free_all(Actor *actor)
{
    for (size_t i = 0; i < COUNT_OF(actor->held); i++)
        if (actor->held[i].bytes)
            block_free(&actor->held[i]);
}
