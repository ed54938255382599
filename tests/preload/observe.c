/* Tells the policies apart from outside: lay out known holes, and see which one malloc takes. */
#include "tests/preload/support.h"

enum { BLOCKS = 256, PLUGS = 100000 };

/* One letter per block, in address order. A '#' stays; the others are freed, and merge. */
static const char large_layout[] = "#aaa#bb#cccc#dd#eeee#fff#";
static const char small_layout[] = "#a#b#c#";

static int by_address(const void *left, const void *right)
{
    uintptr_t a = *(const uintptr_t *)left, b = *(const uintptr_t *)right;
    return (a > b) - (a < b);
}

static void allocate_sorted(char **blocks, size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++)
        CHECK((blocks[i] = new_filled(size, 1)));
    qsort(blocks, count, sizeof *blocks, by_address);
}

/* Returns `length` live blocks that touch. Blocks that are not used stay live. */
static char **touching_blocks(size_t size, size_t length)
{
    static char *blocks[BLOCKS];
    /* One long hole first: a growing arena may leave gaps between its steps. */
    allocate_sorted(blocks, BLOCKS, size);
    for (size_t i = 1; i < BLOCKS - 1; i++)
        free(blocks[i]);
    allocate_sorted(blocks, BLOCKS, size);
    for (size_t i = 1, run = 1; i < BLOCKS; i++) {
        run = (size_t)(blocks[i] - blocks[i - 1]) <= size + 32 ? run + 1 : 1;
        if (run == length)
            return &blocks[i + 1 - length];
    }
    fail_at(__FILE__, __LINE__, "no %zu blocks of %zu bytes touch", length, size);
}

/* Holes elsewhere fill up on the way. Returns the index of the block that the result starts in. */
static size_t first_block_reused(char **blocks, size_t length, size_t size)
{
    for (size_t plug = 0; plug < PLUGS; plug++) {
        char *block = malloc(size);
        for (size_t i = 0; i + 1 < length; i++)
            if (block >= blocks[i] && block < blocks[i + 1])
                return i;
    }
    fail_at(__FILE__, __LINE__, "freed blocks of %zu bytes are never reused", size);
}

static size_t large_choice(void)
{
    const size_t unit = 64 * KIB, length = strlen(large_layout);
    char **blocks = touching_blocks(unit, length);
    for (size_t i = 0; i < length; i++)
        if (large_layout[i] != '#')
            free(blocks[i]);
    return first_block_reused(blocks, length, unit + unit / 2);
}

/* The middle block is freed last, so it is the newest and neither the lowest nor the highest. */
static char small_choice(size_t size)
{
    char **blocks = touching_blocks(size, strlen(small_layout));
    free(blocks[1]);
    free(blocks[5]);
    free(blocks[3]);
    return small_layout[first_block_reused(blocks, strlen(small_layout), size)];
}

static size_t start_of(char hole)
{
    return strchr(large_layout, hole) - large_layout;
}

/* First fit always goes back to a block that it has just chosen. Next fit does only as it wraps. */
static bool passes_over_earlier_holes(void)
{
    for (int try = 0; try < 10; try++) {
        void *first = malloc(2000);
        uintptr_t place = (uintptr_t)first;
        CHECK(malloc(2000) && malloc(2000));
        free(first);
        if ((uintptr_t)malloc(2000) != place)
            return true;
    }
    return false;
}

const char *policy_observed(void)
{
    if (malloc_usable_size(malloc(2200)) == 2048 + 2048 / 8)
        return "pool";
    size_t chosen = large_choice();
    if (chosen == start_of('b'))
        return "best";
    if (chosen == start_of('c'))
        return "worst";
    if (chosen == start_of('f') + 1)
        return "boundary-tag";
    CHECK_SIZE(chosen, ==, start_of('a'));
    if (passes_over_earlier_holes())
        return "next";
    CHECK(small_choice(528) == 'a');
    char small = small_choice(512);
    CHECK(small != 'c');
    return small == 'b' ? "quick" : "first";
}
