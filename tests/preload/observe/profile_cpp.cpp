/* FITALLOC_PROFILE beside the loader and the C++ runtime, which unwind and allocate themselves. */
#include "tests/preload/observe/profile_reader.h"

#include <dlfcn.h>
#include <new>
#include <stdexcept>
#include <string>

extern "C" {
void __register_frame(void *frames);
void __deregister_frame(void *frames);

struct alignas(128) Wide {
    char bytes[128];
};

SITE void use_every_new()
{
    CHECK(hide(new Wide) && hide(new Wide[2]) && hide(new (std::nothrow) Wide));
    CHECK(hide(new char[100]) && hide(new (std::nothrow) char[50000]) && hide(new long));
    delete[] static_cast<char *>(hide(new char[7]));
}
}

static void operators_leave_no_frames()
{
    use_every_new();
    write_profiles_at_exit();
    CHECK(estimate_of("heap", "use_every_new ").bytes == 4 * 128 + 100 + 50000 + sizeof(long));
}

struct AllocatesWhenUnwound {
    ~AllocatesWhenUnwound()
    {
        free(hide(malloc(100)));
    }
};

static void *throw_and_catch(void *unused)
{
    int caught = 0;
    for (int i = 0; i < 200; i++)
        try {
            AllocatesWhenUnwound guard;
            throw std::runtime_error(std::string(100, 'x'));
        } catch (const std::runtime_error &) {
            caught++;
        }
    CHECK(caught == 200);
    return unused;
}

static void *load_and_unload(void *unused)
{
    for (int i = 0; i < 50; i++) {
        void *library = dlopen("libresolv.so.2", RTLD_NOW);
        CHECK(library && dlclose(library) == 0);
    }
    return unused;
}

/* As a JIT compiler does. The next exception then allocates while it holds libgcc's lock. */
static void *register_frames(void *unused)
{
    /* One common entry, one function of 16 bytes at the address 4096, and the end. */
    static uint32_t frames[] = {12, 0, 0x78010001, 0x10, 20, 20, 4096, 0, 16, 0, 0};
    for (int i = 0; i < 5; i++) {
        __register_frame(frames);
        throw_and_catch(nullptr);
        __deregister_frame(frames);
    }
    return unused;
}

static void exceptions_loader_and_forks_at_once()
{
    pthread_t threads[] = {thread_start(throw_and_catch, nullptr),
                           thread_start(load_and_unload, nullptr),
                           thread_start(register_frames, nullptr)};
    for (int i = 0; i < 20; i++)
        in_child(use_every_new);
    for (pthread_t thread : threads)
        thread_finish(thread);
    operators_leave_no_frames();
}

static constexpr TestCase profiled(const char *name, void (*run)())
{
    return {name,    run,    NOT_GLIBC, nullptr, "FITALLOC_PROFILE=heap", sample_every_block,
            nullptr, nullptr};
}

const TestCase test_cases[] = {
    profiled("operators_leave_no_frames", operators_leave_no_frames),
    profiled("exceptions_loader_and_forks_at_once", exceptions_loader_and_forks_at_once),
    {},
};
