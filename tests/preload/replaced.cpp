// A program that replaces only the plain new and delete, or with ALIGNED only the aligned pair.
#include "tests/preload/operators.h"

static int made, dropped;

// The offset makes a block that reaches the wrong operator an invalid pointer.
static void *make(size_t size)
{
    if (size > GIB)
        throw std::bad_alloc();
    made++;
    return static_cast<char *>(memalign(size_t(wide), size + size_t(wide))) + size_t(wide);
}

static void drop(void *block)
{
    dropped++;
    free(static_cast<char *>(block) - size_t(wide));
}

#if ALIGNED
void *operator new(size_t size, std::align_val_t)
{
    return make(size);
}

void operator delete(void *block, std::align_val_t) noexcept
{
    drop(block);
}
#else
void *operator new(size_t size)
{
    return make(size);
}

void operator delete(void *block) noexcept
{
    drop(block);
}
#endif

static void derived_forms_reach_the_replacements()
{
    for (const Form &form : forms) {
        int expected = form.aligned == bool(ALIGNED);
        made = dropped = 0;
        form.drop(form.make(100), 100);
        CHECK(made == expected && dropped == expected);
    }
}

static void nothrow_forms_catch_what_the_replacement_throws()
{
    for (const Form &form : forms)
        CHECK(refuses(form, SIZE_MAX / 2));
}

const TestCase test_cases[] = {
    CPP_CASE(derived_forms_reach_the_replacements, 0),
    CPP_CASE(nothrow_forms_catch_what_the_replacement_throws, 0),
    {},
};
