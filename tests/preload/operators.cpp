// The C++ operators, in a program that replaces none of them.
#include "tests/preload/operators.h"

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

const TestCase test_cases[] = {
    CPP_CASE(every_form_allocates_and_frees, 0),
    CPP_CASE(zero_bytes_give_distinct_objects, 0),
    CPP_CASE(no_memory_is_bad_alloc_or_null, 0),
    CPP_CASE(size_that_wraps_when_aligned_is_refused, NOT_GLIBC),
    CPP_CASE(handler_runs_until_it_is_removed, 0),
    CPP_CASE(handler_may_throw, 0),
    CPP_CASE(handler_may_make_room, NOT_EMULATED),
    {},
};
