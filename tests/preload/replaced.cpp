// A program with the operators of replacement.cpp, in its executable or in one of its libraries.
#include "tests/preload/operators.h"
#include "tests/preload/replacement.h"

#include <dlfcn.h>

static void derived_forms_reach_the_replacements()
{
    for (const Form &form : forms) {
        int expected = form.aligned == bool(ALIGNED);
        replacement_news = replacement_deletes = 0;
        form.drop(form.make(100), 100);
        CHECK(replacement_news == expected && replacement_deletes == expected);
    }
}

static void nothrow_forms_catch_what_the_replacement_throws()
{
    for (const Form &form : forms)
        CHECK(refuses(form, SIZE_MAX / 2));
}

// With -Bsymbolic, the library's own calls reach its operators whatever is preloaded.
static void blocks_cross_between_library_and_program()
{
    const Form &form = ALIGNED ? forms[6] : forms[0];
    form.drop(replacement_new(100), 100);
    replacement_delete(form.make(100));
}

static void no_form_disturbs_dlerror()
{
    CHECK(!dlopen("./absent.so", RTLD_NOW));
    derived_forms_reach_the_replacements();
    nothrow_forms_catch_what_the_replacement_throws();
    CHECK(dlerror());
}

// The loader holds its lock while the constructor waits for the thread.
static void constructor_waits_for_a_thread_that_uses_nothrow_new()
{
    CHECK(dlopen(WAITING_PLUGIN, RTLD_NOW));
}

const TestCase test_cases[] = {
    CPP_CASE(derived_forms_reach_the_replacements, 0),
    CPP_CASE(nothrow_forms_catch_what_the_replacement_throws, 0),
    CPP_CASE(blocks_cross_between_library_and_program, 0),
    CPP_CASE(no_form_disturbs_dlerror, 0),
    CPP_CASE(constructor_waits_for_a_thread_that_uses_nothrow_new, 0),
    {},
};
