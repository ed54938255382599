/* One mistake per case. The subject prints the address first, and the library must repeat it. */
#include "tests/preload/support.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>

#define EITHER_FAULT "double free|invalid pointer"
#define ANY_CORRUPTION "^(fitalloc: heap corruption: 0x[0-9a-f]+\n)*$"

/* Each mistake is made at each of these sizes: listed by quick, pooled, paged, and mapped. */
static const size_t sizes[] = {16, 512, 1000, 30000, 100000, 40 * MIB};

static size_t size;

static void *announce(void *pointer)
{
    char line[32];
    CHECK(write(STDERR_FILENO, line, snprintf(line, sizeof line, "%p\n", pointer)) > 0);
    return hide(pointer);
}

/* Live neighbours keep the block from merging, and its memory from going back. */
static char *block_among_others(void)
{
    char *blocks[5];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        CHECK((blocks[i] = calloc(1, size)));
    return blocks[2];
}

static void *freed_block(void)
{
    void *block = block_among_others();
    free(hide(block));
    return block;
}

static void *free_it(void *block)
{
    free(block);
    return NULL;
}

static void free_twice(void)
{
    free(announce(freed_block()));
}

static void free_twice_with_others_between(void)
{
    void *blocks[40];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = malloc(size);
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(hide(blocks[i]));
    free(announce(blocks[COUNT_OF(blocks) / 2]));
}

static void free_twice_with_a_trim_between(void)
{
    void *block = freed_block();
    trim();
    free(announce(block));
}

static void *_Atomic mailbox;

static void *free_on_request(void *unused)
{
    for (;; usleep(100))
        if (mailbox) {
            free(mailbox);
            mailbox = NULL;
        }
    return unused;
}

/* The thread is started beforehand, since starting one may allocate the freed block. */
static void free_elsewhere(void *block)
{
    for (mailbox = block; mailbox;)
        usleep(100);
}

static void free_here_then_in_another_thread(void)
{
    thread_start(free_on_request, NULL);
    free_elsewhere(announce(freed_block()));
}

static void free_in_another_thread_then_here(void)
{
    thread_start(free_on_request, NULL);
    void *block = block_among_others();
    free_elsewhere(block);
    free(announce(block));
}

static void free_twice_in_another_thread(void)
{
    thread_start(free_on_request, NULL);
    void *block = block_among_others();
    free_elsewhere(block);
    free_elsewhere(announce(block));
}

static void free_after_a_finished_thread_did(void)
{
    void *block = block_among_others();
    in_thread(free_it, block);
    free(announce(block));
}

static void free_after_realloc_to_zero(void)
{
    void *block = block_among_others();
    CHECK(!realloc(hide(block), 0));
    free(announce(block));
}

static void realloc_a_freed_block(void)
{
    CHECK(realloc(announce(freed_block()), size));
}

static void measure_a_freed_block(void)
{
    CHECK(malloc_usable_size(announce(freed_block())));
}

static void free_a_misaligned_pointer(void)
{
    free(announce(block_among_others() + 1));
}

static void free_the_middle_of_a_block(void)
{
    size += 32;
    free(announce(block_among_others() + 16));
}

static void free_the_middle_in_another_thread(void)
{
    size += 32;
    in_thread(free_it, announce(block_among_others() + size / 32 * 16));
}

static void realloc_the_middle_of_a_block(void)
{
    size += 32;
    CHECK(realloc(announce(block_among_others() + 16), 8));
}

/* Whatever lies around a true block is copied around the false one. */
static void free_a_forged_block(void)
{
    size = size % MIB;
    char *real = block_among_others(), *host = calloc(1, size + 256);
    memcpy(host + 48, real - 16, size + 32);
    free(announce(host + 64));
}

static void free_a_slot_never_handed_out(void)
{
    char *block = malloc(size);
    size_t usable = malloc_usable_size(block);
    free(announce(block + 3 * usable + (policy_is("pool") ? 0 : 16)));
}

/* Blocks of `size` that were freed but for a few, and those of another size that came after. */
static char *older[20000], *newer[COUNT_OF(older)];
static size_t generation_count;

static bool is_newer(const char *pointer)
{
    for (size_t i = 0; i < generation_count; i++)
        if (newer[i] == pointer)
            return true;
    return false;
}

/* Returns the index of a survivor in `older`: the one with a newer block most closely after it. */
static size_t survivor_among_another_size(void)
{
    size = size > 32 * KIB ? 400 : size + 32;
    generation_count = size_min(4 * MIB / size, COUNT_OF(older));
    size_t gap = size_max(8, 12 * KIB / size), chosen = gap, nearest = SIZE_MAX;
    for (size_t i = 0; i < generation_count; i++)
        older[i] = new_filled(size, 1);
    for (size_t i = 0; i < generation_count; i++)
        if (i % gap)
            free(older[i]);
    trim();
    for (size_t i = 0; i < generation_count; i++)
        newer[i] = new_filled(size < 4 * KIB ? size * 3 / 2 : size / 5, 2);
    for (size_t i = gap; i + gap < generation_count; i += gap)
        for (size_t j = 0; j < generation_count; j++)
            if ((uintptr_t)newer[j] - (uintptr_t)older[i] < nearest) {
                nearest = (uintptr_t)newer[j] - (uintptr_t)older[i];
                chosen = i;
            }
    return chosen;
}

static void free_a_survivor_twice(void)
{
    char *survivor = older[survivor_among_another_size()];
    free_filled(survivor, 1, size);
    free(announce(survivor));
}

static void free_a_survivor_twice_in_another_thread(void)
{
    thread_start(free_on_request, NULL);
    char *survivor = older[survivor_among_another_size()];
    free_elsewhere(survivor);
    free_elsewhere(announce(survivor));
}

/* The newer size's grid has a place inside most survivors that are larger than its blocks. */
static void free_the_middle_of_a_survivor(void)
{
    char *survivor = older[survivor_among_another_size()], *middle = survivor + 16;
    size_t step = malloc_usable_size(newer[0]);
    for (size_t i = 0; i < generation_count; i++)
        if ((uintptr_t)newer[i] - (uintptr_t)survivor < size + step && newer[i] - step > survivor)
            middle = newer[i] - step;
    free(announce(middle));
}

static void free_a_survivors_old_neighbour_again(void)
{
    size_t neighbour = survivor_among_another_size() + 1;
    while (is_newer(older[neighbour]))
        neighbour++;
    free(announce(older[neighbour]));
}

static void free_a_survivors_new_neighbour_twice(void)
{
    char *survivor = older[survivor_among_another_size()], *neighbour = newer[0];
    for (size_t i = 0; i < generation_count; i++)
        if ((uintptr_t)newer[i] - (uintptr_t)survivor < (uintptr_t)neighbour - (uintptr_t)survivor)
            neighbour = newer[i];
    free(hide(neighbour));
    free(announce(neighbour));
}

static void free_a_stack_address(void)
{
    _Alignas(16) char local[64] = {0};
    free(announce(local + 16));
}

static void free_a_static_address(void)
{
    static _Alignas(16) char data[64];
    free(announce(data + 16));
}

static void free_an_unreadable_address(void)
{
    char *pages = mmap(NULL, 2 * page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    free(announce(pages + page_size()));
}

static void free_a_wild_address(void)
{
    free(announce((void *)(UINTPTR_MAX - 15)));
}

/* Returns in one child per size, which goes on to make the mistake. */
static void expect_at_each_size(const char *fault)
{
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        size = sizes[i];
        pid_t child = fork();
        if (child == 0) {
            CHECK(dup2(creat("stderr", 0600), STDERR_FILENO) >= 0);
            return;
        }
        int status;
        CHECK(waitpid(child, &status, 0) == child);
        /* Once a block's own mapping is gone, nothing is known about its address. */
        char pattern[128];
        snprintf(pattern, sizeof pattern, "^(0x[0-9a-f]+)\nfitalloc: (%s): \\1\n(qemu: .*)?$",
                 size > MIB ? EITHER_FAULT : fault);
        const char *printed = file_text("stderr");
        if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGABRT || !matches(printed, pattern))
            fail_at(__FILE__, __LINE__, "size %zu: status %d after %s", size, status, printed);
    }
    _exit(0);
}

static void expect_double_free(void)
{
    expect_at_each_size("double free");
}

static void expect_invalid_pointer(void)
{
    expect_at_each_size("invalid pointer");
}

static void expect_either(void)
{
    expect_at_each_size(EITHER_FAULT);
}

static void leave_quietly(int signal_number)
{
    (void)signal_number;
    _exit(0);
}

/* The link may be left unused, or found out. */
static void overwrite_links(void)
{
    static _Alignas(16) char outside[256];
    void **blocks[8];
    signal(SIGABRT, leave_quietly);
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = malloc(size);
    for (size_t i = 1; i < COUNT_OF(blocks); i += 2)
        free(hide(blocks[i]));
    for (size_t i = 1; i < COUNT_OF(blocks); i += 2)
        blocks[i][0] = outside + 64;
    for (int i = 0; i < 5000; i++) {
        uintptr_t block = (uintptr_t)malloc(size);
        CHECK_SIZE(block - (uintptr_t)outside, >=, sizeof outside);
    }
    CHECK(holds(outside, 0, sizeof outside));
}

static void overwritten_link_is_not_followed(void)
{
    for (size_t i = 0; (size = sizes[i]) < MIB; i++)
        in_child(overwrite_links);
}

static void *overwrite_remote_frees(void *chain)
{
    void *blocks[600];
    for (size_t i = 0; i < COUNT_OF(blocks); i++, chain = *(void **)chain)
        blocks[i] = chain;
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        free(hide(blocks[i]));
        memset((char *)hide(blocks[i]) + 16, 0x41, 64);
    }
    return NULL;
}

/* Under the pool, blocks travel home in batches that are listed inside them. */
static void overwritten_batch_is_not_followed(void)
{
    signal(SIGABRT, leave_quietly);
    in_thread(overwrite_remote_frees, chain_new(601, 1000));
    chain_free(chain_new(2000, 1000));
    CHECK(!policy_is("pool"));
}

static void overflow_then_free(void)
{
    signal(SIGABRT, leave_quietly);
    char *block = block_among_others();
    memset(block + malloc_usable_size(block), 0x01, 16);
    free(block);
    CHECK(!policy_is("boundary-tag"));
    churn(1, 300);
}

/* Only boundary-tag keeps anything between live blocks. */
static void overflow_is_found_out_or_harmless(void)
{
    for (size_t i = 0; (size = sizes[i]) < 20 * KIB; i++)
        in_child(overflow_then_free);
}

/*
 * A correct program can come by the mark of a free block: it stays in a register, is saved on the
 * stack, and is copied along as a struct's padding or unset field.
 */
static void live_block_that_looks_freed_is_no_double_free(void)
{
    for (size_t i = 0; (size = sizes[i]) < MIB; i++) {
        char seen[16], *block = freed_block();
        memcpy(seen, hide(block), sizeof seen);
        free(memcpy(malloc(size), seen, sizeof seen));
    }
}

#define MISTAKE(function, expectation)                                                             \
    CASE(function), .flags = NOT_GLIBC, .before_constructors = (expectation)

const TestCase test_cases[] = {
    {MISTAKE(free_twice, expect_double_free)},
    {MISTAKE(free_twice_with_others_between, expect_either)},
    {MISTAKE(free_twice_with_a_trim_between, expect_either)},
    {MISTAKE(free_here_then_in_another_thread, expect_double_free)},
    {MISTAKE(free_in_another_thread_then_here, expect_double_free)},
    {MISTAKE(free_twice_in_another_thread, expect_double_free)},
    {MISTAKE(free_after_a_finished_thread_did, expect_double_free)},
    {MISTAKE(free_after_realloc_to_zero, expect_double_free)},
    {MISTAKE(realloc_a_freed_block, expect_either)},
    {MISTAKE(measure_a_freed_block, expect_either)},
    {MISTAKE(free_a_misaligned_pointer, expect_invalid_pointer)},
    {MISTAKE(free_the_middle_of_a_block, expect_invalid_pointer)},
    {MISTAKE(free_the_middle_in_another_thread, expect_invalid_pointer)},
    {MISTAKE(realloc_the_middle_of_a_block, expect_invalid_pointer)},
    {MISTAKE(free_a_forged_block, expect_invalid_pointer)},
    {MISTAKE(free_a_slot_never_handed_out, expect_either)},
    {MISTAKE(free_a_survivor_twice, expect_either)},
    {MISTAKE(free_a_survivor_twice_in_another_thread, expect_either)},
    {MISTAKE(free_the_middle_of_a_survivor, expect_either)},
    {MISTAKE(free_a_survivors_old_neighbour_again, expect_either)},
    {MISTAKE(free_a_survivors_new_neighbour_twice, expect_either)},
    {MISTAKE(free_a_stack_address, expect_invalid_pointer)},
    {MISTAKE(free_a_static_address, expect_invalid_pointer)},
    {MISTAKE(free_an_unreadable_address, expect_invalid_pointer)},
    {MISTAKE(free_a_wild_address, expect_invalid_pointer)},
    {CASE(overwritten_link_is_not_followed), .flags = NOT_GLIBC, .output = ANY_CORRUPTION},
    {CASE(overwritten_batch_is_not_followed), .flags = NOT_GLIBC, .output = ANY_CORRUPTION},
    {CASE(overflow_is_found_out_or_harmless), .flags = NOT_GLIBC, .output = ANY_CORRUPTION},
    {CASE(live_block_that_looks_freed_is_no_double_free)},
    {0},
};
