// A program that wraps malloc and free, as a profiler does. The runtime's operators call those.
#include "tests/preload/operators.h"

extern "C" {
void *__libc_malloc(size_t size);
void __libc_free(void *block);
}

static int mallocs, frees;

void *malloc(size_t size) noexcept
{
    mallocs++;
    return __libc_malloc(size);
}

void free(void *block) noexcept
{
    frees++;
    __libc_free(block);
}

static void every_form_passes_through_the_wrappers()
{
    for (const Form &form : forms) {
        mallocs = frees = 0;
        for (int i = 0; i < 10; i++)
            form.drop(form.make(100), 100);
        CHECK(mallocs == (form.aligned ? 0 : 10) && frees == 10);
    }
}

const TestCase test_cases[] = {
    CPP_CASE(every_form_passes_through_the_wrappers, 0),
    {},
};
