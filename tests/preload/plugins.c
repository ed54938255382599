/* Libraries that a C program opens later. */
#include "tests/preload/support.h"

#include <dlfcn.h>

static void *plugin_function(const char *path, int mode, const char *name)
{
    void *plugin = dlopen(path, RTLD_NOW | mode);
    if (!plugin)
        fail_at(__FILE__, __LINE__, "%s", dlerror());
    void *function = dlsym(plugin, name);
    CHECK(function);
    return function;
}

static void *glibc_block(size_t size)
{
    static void *(*allocate)(size_t);
    if (!allocate)
        allocate = plugin_function(C_PLUGIN, RTLD_DEEPBIND, "plugin_allocate");
    void *block = allocate(size);
    CHECK(block);
    return memset(block, 0x6c, size);
}

static size_t glibc_bytes_in_use(void)
{
    struct mallinfo2 (*report)(void) = plugin_function("libc.so.6", RTLD_NOLOAD, "mallinfo2");
    return report().uordblks + report().hblkhd;
}

static void glibc_blocks_go_back_to_glibc(void)
{
    FOR_EACH_SIZE (size) {
        void *block = glibc_block(size);
        size_t held = glibc_bytes_in_use();
        CHECK_SIZE(held, >=, size);
        CHECK_SIZE(malloc_usable_size(block), >=, size);
        errno = EDOM;
        free_filled(block, 0x6c, size);
        CHECK(errno == EDOM);
        if (size > 2 * KIB) /* glibc counts the small blocks in its cache as in use */
            CHECK_SIZE(glibc_bytes_in_use(), <=, held - size);
    }
}

static void glibc_blocks_can_be_resized(void)
{
    FOR_EACH_SIZE (size) {
        free_filled(realloc(glibc_block(size), 2 * size), 0x6c, size);
        free_filled(realloc(glibc_block(size), size / 2 + 1), 0x6c, size / 2 + 1);
        CHECK(!realloc(glibc_block(size), 0));
    }
    CHECK_SIZE(glibc_bytes_in_use(), <, 256 * KIB);
}

/* Not from malloc, whose first call also puts a thread's cache in glibc's arena. */
static void glibc_block_that_is_its_only_mapping(void)
{
    void *(*allocate)(size_t) = plugin_function(C_PLUGIN, RTLD_DEEPBIND, "plugin_allocate_aligned");
    free(allocate(MIB));
    CHECK_SIZE(glibc_bytes_in_use(), <, MIB);
}

static void both_heaps_grow_in_turn(void)
{
    void *theirs[40], *ours[40];
    for (size_t i = 0; i < COUNT_OF(ours); i++) {
        theirs[i] = glibc_block(100000);
        ours[i] = new_filled(100000, 0x0f);
    }
    for (size_t i = COUNT_OF(ours); i-- > 0; trim()) {
        free_filled(ours[i], 0x0f, 100000);
        free_filled(theirs[i], 0x6c, 100000);
    }
    CHECK_SIZE(glibc_bytes_in_use(), <, 100000);
}

static void own_blocks_are_still_checked(void)
{
    CHECK(glibc_block(100));
    char *block = malloc(100);
    free(hide(block + 16));
}

static void new_throws_in_a_late_cpp_library(void)
{
    int (*calls)(size_t) =
        plugin_function(CPP_PLUGIN, RTLD_LOCAL, "plugin_handler_calls_before_bad_alloc");
    CHECK(calls(SIZE_MAX / 2) == 2);
}

static void nothrow_new_catches_in_a_late_cpp_library(void)
{
    bool (*survives)(size_t) =
        plugin_function(CPP_PLUGIN, RTLD_LOCAL, "plugin_nothrow_survives_a_throwing_handler");
    CHECK(survives(SIZE_MAX / 2));
}

static void foreign_block_leaves_dlerror_alone(void)
{
    void *block = glibc_block(100);
    CHECK(!dlopen("./absent.so", RTLD_NOW));
    free(realloc(block, malloc_usable_size(block) + 100));
    CHECK(dlerror());
}

static void late_library_replaces_the_operators(void)
{
    void *plugin = dlopen(REPLACING_PLUGIN, RTLD_NOW);
    CHECK(plugin);
    bool (*serves_every_form)(void) = dlsym(plugin, "replacement_serves_every_form");
    CHECK(serves_every_form && serves_every_form());
    /* The runtime now depends on the plugin, which has to stay. */
    size_t (*length_of)(const char *) =
        plugin_function(CPP_PLUGIN, RTLD_LOCAL, "plugin_length_of_a_string_from_the_runtime");
    CHECK(dlclose(plugin) == 0);
    CHECK_SIZE(length_of("message"), ==, 7);
}

const TestCase test_cases[] = {
    {CASE(glibc_blocks_go_back_to_glibc)},
    {CASE(glibc_blocks_can_be_resized)},
    {CASE(glibc_block_that_is_its_only_mapping)},
    {CASE(both_heaps_grow_in_turn)},
    {CASE(own_blocks_are_still_checked), .flags = ABORTS | NOT_GLIBC,
     .output = "^fitalloc: invalid pointer: 0x[0-9a-f]+\n$"},
    {CASE(new_throws_in_a_late_cpp_library)},
    {CASE(nothrow_new_catches_in_a_late_cpp_library)},
    {CASE(foreign_block_leaves_dlerror_alone)},
    {CASE(late_library_replaces_the_operators)},
    {0},
};
