/* A system that says no: resource limits, overcommit, and refused system calls. */
#include "tests/preload/seccomp.h"
#include "tests/preload/support.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

static void limit(int resource, size_t bytes)
{
    CHECK(setrlimit(resource, &(struct rlimit){bytes, bytes}) == 0);
}

static void limit_address_space(void)
{
    limit(RLIMIT_AS, 24 * MIB);
}

static void limit_data(void)
{
    limit(RLIMIT_DATA, 20 * MIB);
}

/* Each size gets most of the memory, so what the size before it freed has come back. */
static void exhaust_and_recover(void)
{
    static const size_t sizes[] = {200, 5000, 2 * MIB, 100000, 64, 12 * MIB};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        size_t bytes;
        void *chain = chain_until_refused(sizes[i], &bytes);
        CHECK_SIZE(bytes, >=, 12 * MIB);
        CHECK_NO_MEMORY(calloc(1, 16 * MIB));
        CHECK_NO_MEMORY(realloc(hide(chain), 30 * MIB));
        chain_free(chain);
    }
    churn(1, 1000);
}

/* glibc's first step is 132 KiB. */
static void leave_little_room(void)
{
    limit(RLIMIT_AS, mapped_bytes() + 160 * KIB);
}

static void starts_wherever_glibc_starts(void)
{
    chain_free(chain_new(100, 100));
}

static void reserves_little_up_front(void)
{
    CHECK(malloc(100));
    dprintf(STDOUT_FILENO, "size %zu", mapped_bytes());
}

static void compare_reservation(const Outcome *outcome)
{
    Outcome glibc;
    rerun_on_glibc(&glibc);
    CHECK_SIZE(number_after(outcome->output, "size"), <, number_after(glibc.output, "size") + MIB);
}

static bool kernel_grants(size_t size)
{
    void *mapping = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return mapping != MAP_FAILED && munmap(mapping, size) == 0;
}

static size_t machine_memory(void)
{
    struct sysinfo info;
    CHECK(sysinfo(&info) == 0);
    return (info.totalram + info.totalswap) * info.mem_unit;
}

static void request_far_above_the_machine_fails(void)
{
    size_t size = 4 * machine_memory();
    if (kernel_grants(size))
        skip("this kernel overcommits without limit");
    CHECK_NO_MEMORY(malloc(size));
    CHECK_NO_MEMORY(calloc(1, size));
    CHECK_NO_MEMORY(memalign(MIB, size));
    FOR_EACH_SIZE (from)
        CHECK_NO_MEMORY(realloc(malloc(from), size));
    churn(2, 1000);
}

static void kernel_judges_each_request_alone(void)
{
    size_t size = machine_memory() / 2;
    for (int i = 0; i < 4 && kernel_grants(size + MIB); i++)
        CHECK(malloc(size));
}

static void need_overcommit(void)
{
    if (number_after(file_text("/proc/sys/vm/overcommit_memory"), "") == 2)
        skip("this kernel does not overcommit");
}

/* The blocks are linked, which touches a page of each. Huge pages could fill the machine. */
static void *untouched_blocks(size_t bytes, size_t size)
{
    need_overcommit();
    void *chain = NULL;
    for (size_t count = 0; count < bytes / size; count++) {
        void **block = malloc(size);
        CHECK(block);
        *block = chain;
        chain = block;
        CHECK(count % 128 || resident_bytes() < GIB);
    }
    return chain;
}

static void heap_grows_past_32_gib(void)
{
    chain_free(untouched_blocks(40 * GIB, 16 * MIB));
}

/* fork fails if one private mapping is larger than the machine's memory. */
static void fork_works_after_a_heap_larger_than_memory(void)
{
    void **last = untouched_blocks(machine_memory() + 17 * GIB, 64 * MIB);
    chain_free(*last);
    trim();
    in_child(trim);
}

static void freed_addresses_below_a_survivor_go_back(void)
{
    limit(RLIMIT_AS, GIB);
    /* With room for tags, or boundary-tag would fit only one block into each step of the arena. */
    void *chain = untouched_blocks(800 * MIB, MIB - 64), *survivor = new_filled(200000, 5);
    chain_free(chain);
    trim();
    CHECK(kernel_grants(400 * MIB));
    CHECK(malloc(900 * MIB));
    free_filled(survivor, 5, 200000);
}

static size_t mapping_count(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    CHECK(maps);
    size_t lines = 0;
    for (int byte; (byte = getc(maps)) != EOF;)
        lines += byte == '\n';
    fclose(maps);
    return lines;
}

/* Every other block is freed, so that the kernel cannot merge neighbouring mappings. */
static size_t mappings_after_scattering(size_t count, size_t size)
{
    void **blocks = malloc(count * sizeof *blocks);
    for (size_t i = 0; i < count; i++)
        CHECK((blocks[i] = malloc(size)));
    for (size_t i = 0; i < count; i += 2)
        free(blocks[i]);
    free(blocks);
    trim();
    return mapping_count();
}

static void mappings_do_not_grow_with_small_blocks(void)
{
    size_t before = mapping_count();
    CHECK_SIZE(mappings_after_scattering(20000, 200), <, before + 20);
    CHECK_SIZE(mappings_after_scattering(2000, 70000), <, before + 20);
}

static void mappings_do_not_grow_with_large_blocks(void)
{
    CHECK(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) == 0); /* or size tags would fill 3 GiB */
    CHECK_SIZE(mappings_after_scattering(10000, 300 * KIB), <, 2500);
}

static void refuse_madvise(void)
{
    seccomp_fake(SYS_madvise, EPERM);
}

static void make_madvise_do_nothing(void)
{
    seccomp_fake(SYS_madvise, 0);
}

static void calloc_is_still_zero(void)
{
    check_calloc_after(trim);
    churn(3, 1000);
}

static void refuse_mremap(void)
{
    seccomp_fake(SYS_mremap, ENOSYS);
}

static void realloc_still_keeps_contents(void)
{
    void *block = new_filled(MIB, 0x77);
    CHECK((block = realloc(block, 70 * MIB)));
    CHECK((block = realloc(block, 40 * MIB)));
    free_filled(block, 0x77, MIB);
}

static void free_keeps_errno_when_calls_fail(void)
{
    void *chains[] = {chain_new(2, MIB), chain_new(8 * KIB, 1000), calloc(1, 40 * MIB)};
    seccomp_fake(SYS_madvise, EPERM);
    seccomp_fake(SYS_munmap, ENOMEM);
    errno = EDOM;
    for (size_t i = 0; i < COUNT_OF(chains); i++)
        chain_free(chains[i]);
    CHECK(errno == EDOM);
    churn(4, 1000);
}

static void refuse_getrandom(void)
{
    seccomp_fake(SYS_getrandom, ENOSYS);
}

static void *contend(void *unused)
{
    churn(5, 3000);
    return unused;
}

static void use_every_path(void)
{
    pthread_t threads[] = {thread_start(contend, NULL), thread_start(contend, NULL),
                           thread_start(contend, NULL)};
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        thread_finish(threads[i]);
    realloc_still_keeps_contents();
    chain_free(chain_new(8 * KIB, 1000));
    trim();
}

static void use_every_path_of_one_thread(void)
{
    churn(6, 3000);
    realloc_still_keeps_contents();
    for (int round = 0; round < 2; round++) {
        chain_free(chain_new(30000, 1000));
        chain_free(chain_new(300, 100000));
        chain_free(chain_new(3, 5 * MIB));
    }
    for (size_t i = scaled(5, 400); i > 0; i--)
        idle_briefly();
    check_calloc_after(trim);
    CHECK(mallinfo2().arena > 0 && !malloc(hide_size(SIZE_MAX / 32)));
}

#define UNDER(restriction, function)                                                               \
    .name = #function "_after_" #restriction, .run = (function), .flags = NOT_EMULATED,            \
    .before_constructors = (restriction)

const TestCase test_cases[] = {
    {UNDER(limit_address_space, exhaust_and_recover)},
    {UNDER(limit_data, exhaust_and_recover)},
    {CASE(starts_wherever_glibc_starts), .flags = NOT_EMULATED,
     .before_constructors = leave_little_room},
    {CASE(reserves_little_up_front), .flags = NOT_EMULATED, .output = "^size [0-9]+$",
     .verify = compare_reservation},
    {CASE(request_far_above_the_machine_fails), .flags = NOT_EMULATED},
    {CASE(kernel_judges_each_request_alone), .flags = NOT_EMULATED},
    {CASE(heap_grows_past_32_gib), .flags = NOT_EMULATED},
    {CASE(fork_works_after_a_heap_larger_than_memory), .flags = NOT_EMULATED},
    {CASE(freed_addresses_below_a_survivor_go_back), .flags = NOT_EMULATED},
    {CASE(mappings_do_not_grow_with_small_blocks), .flags = NOT_EMULATED},
    {CASE(mappings_do_not_grow_with_large_blocks), .flags = NOT_GLIBC | NOT_EMULATED},
    {UNDER(refuse_madvise, calloc_is_still_zero)},
    {UNDER(make_madvise_do_nothing, calloc_is_still_zero)},
    {UNDER(refuse_mremap, realloc_still_keeps_contents)},
    {UNDER(refuse_getrandom, use_every_path)},
    {UNDER(seccomp_allow_only_glibc, use_every_path)},
    {UNDER(seccomp_allow_only_glibc_unthreaded, use_every_path_of_one_thread)},
    {CASE(free_keeps_errno_when_calls_fail), .flags = NOT_EMULATED},
    {0},
};
