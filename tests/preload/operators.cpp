// The C++ operators, in a program that replaces none of them.
#include "tests/preload/operators.h"

#include <link.h>
#include <sys/resource.h>

static int handler_calls;
static void *reserve;

static void every_form_allocates_and_frees()
{
    for (const Form &form : forms) {
        FOR_EACH_SIZE (size) {
            void *block = form.make(size);
            CHECK(is_aligned(block, form.aligned ? size_t(wide) : 16));
            CHECK_SIZE(malloc_usable_size(block), >=, size);
            form.drop(block, size);
        }
        form.drop(nullptr, 0);
        CHECK_SIZE(mallinfo2().uordblks + mallinfo2().hblkhd, <, 250 * KIB);
    }
}

static void zero_bytes_give_distinct_objects()
{
    for (const Form &form : forms) {
        void *first = form.make(0), *second = form.make(0);
        CHECK(first && second && first != second);
    }
}

static void no_memory_is_bad_alloc_or_null()
{
    for (const Form &form : forms)
        CHECK(refuses(form, SIZE_MAX / 2));
}

// libstdc++ 12 rounds the size up to the alignment, and lets that wrap.
static void size_that_wraps_when_aligned_is_refused()
{
    for (const Form &form : forms)
        CHECK(refuses(form, SIZE_MAX - 1));
}

static void handler_runs_until_it_is_removed()
{
    for (const Form &form : forms) {
        handler_calls = 0;
        std::set_new_handler([] {
            if (++handler_calls == 3)
                std::set_new_handler(nullptr);
        });
        CHECK(refuses(form, SIZE_MAX / 2) && handler_calls == 3);
    }
}

static void handler_may_throw()
{
    std::set_new_handler([] { throw std::bad_alloc(); });
    no_memory_is_bad_alloc_or_null();
}

static void handler_may_make_room()
{
    rlimit room{mapped_bytes() + 100 * MIB, RLIM_INFINITY};
    CHECK(setrlimit(RLIMIT_AS, &room) == 0);
    std::set_new_handler([] {
        CHECK(reserve);
        free(reserve);
        reserve = nullptr;
    });
    for (const Form &form : forms) {
        CHECK((reserve = malloc(60 * MIB)));
        void *block = form.make(60 * MIB);
        CHECK(block && !reserve);
        form.drop(block, 60 * MIB);
    }
}

static pthread_barrier_t in_loader;

static int stay_in_loader(dl_phdr_info *, size_t, void *)
{
    pthread_barrier_wait(&in_loader);
    pthread_barrier_wait(&in_loader);
    return 1;
}

static void *hold_the_loader_s_lock(void *unused)
{
    dl_iterate_phdr(stay_in_loader, nullptr);
    return unused;
}

static void new_and_delete()
{
    alarm(10);
    delete static_cast<int *>(hide(new int));
}

static void first_new_comes_in_a_child_forked_while_the_loader_is_locked()
{
    CHECK(pthread_barrier_init(&in_loader, nullptr, 2) == 0);
    pthread_t thread = thread_start(hold_the_loader_s_lock, nullptr);
    pthread_barrier_wait(&in_loader);
    in_child(new_and_delete);
    pthread_barrier_wait(&in_loader);
    thread_finish(thread);
}

const TestCase test_cases[] = {
    CPP_CASE(every_form_allocates_and_frees, 0),
    CPP_CASE(zero_bytes_give_distinct_objects, 0),
    CPP_CASE(no_memory_is_bad_alloc_or_null, 0),
    CPP_CASE(size_that_wraps_when_aligned_is_refused, NOT_GLIBC),
    CPP_CASE(handler_runs_until_it_is_removed, 0),
    CPP_CASE(handler_may_throw, 0),
    CPP_CASE(handler_may_make_room, NOT_EMULATED),
    CPP_CASE(first_new_comes_in_a_child_forked_while_the_loader_is_locked, 0),
    {},
};
